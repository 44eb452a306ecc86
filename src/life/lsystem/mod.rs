//! The L-system engine behind stony corals, algae and plants.

mod action;
mod grammar;
mod parse;
mod table;
mod turtle;

pub(super) use table::Lsystem;

use super::skeleton::Skeleton;
use crate::base::{
    error::{Result, require},
    random::Random,
};
use grammar::Grammar;
use turtle::Turtle;

impl Lsystem {
    pub fn validate(&self) -> Result<()> {
        self.validate_numbers()?;
        Grammar::compile(self).map(drop)
    }

    /// The skeleton, and the number of components in it.
    pub fn grow(&self, sides: usize, seed: u64) -> Result<(Skeleton, usize)> {
        let grammar = Grammar::compile(self)?;
        let mut random = Random::new(seed, "rules", 0);
        grammar.check_size(self.iterations, &random, sides)?;

        let mut turtle = Turtle::new(self, Random::new(seed, "turtle", 0));
        grammar.derive(self.iterations, &mut random, |module| {
            turtle.interpret(module)
        })?;
        let (skeleton, components) = turtle.finish();
        require!(
            skeleton.tips_first().next().is_some(),
            "every segment of the grammar has no length or is stopped, so there is nothing to draw"
        );
        Ok((skeleton, components))
    }
}
