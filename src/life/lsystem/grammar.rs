//! Stochastic, parametric, bracketed rewriting (Prusinkiewicz and Lindenmayer 1990).
//!
//! A derivation is walked depth first and never stored, so that a grammar which explodes costs no
//! memory before it is refused.

use super::{
    action::Action,
    parse::{Arguments, Expression, Parser, Term},
    table::Lsystem,
};
use crate::base::{
    error::{Result, invalid, require, within},
    random::Random,
};
use crate::formats::mesh::MAX_TRIANGLES;
use std::collections::HashMap;

/// The most symbols in a derivation.
const MAX_SYMBOLS: usize = 20_000_000;
/// The most rules tried and operations done on the way, beyond which rewriting would take too long.
const MAX_WORK: usize = 45_000_000;

/// A symbol in a derivation.
#[derive(Clone, Copy)]
pub(super) struct Module<'a> {
    pub term: &'a Term,
    pub action: Action,
    /// The values of its arguments, and zeros after them.
    pub arguments: Arguments,
    /// The product of the prefix numbers on the symbols that it came from.
    pub scale: f32,
}

/// A term with its meaning.
struct Symbol {
    term: Term,
    action: Action,
    /// The index of its productions, if it is rewritten.
    productions: Option<usize>,
}

struct Production {
    weight: f32,
    condition: Option<Expression>,
    successor: Vec<Symbol>,
}

pub(super) struct Grammar {
    axiom: Vec<Symbol>,
    /// For each symbol that is rewritten.
    productions: Vec<Vec<Production>>,
}

/// The state of one walk through a derivation.
struct Walk<'a, Visit> {
    random: &'a mut Random,
    symbols: usize,
    work: usize,
    visit: Visit,
}

/// Marks a derivation that has passed a limit.
struct TooLarge;

impl Grammar {
    pub fn compile(system: &Lsystem) -> Result<Self> {
        let key = |index: usize, part: &str| format!("lsystem.rules[{index}].{part}");
        let mut predecessors = Vec::new();
        let mut rewritten: HashMap<String, usize> = HashMap::new();
        for (index, rule) in system.rules.iter().enumerate() {
            let predecessor = Parser::new(&key(index, "from"), &rule.from, &[]).predecessor()?;
            let next = rewritten.len();
            rewritten.entry(predecessor.name.clone()).or_insert(next);
            predecessors.push(predecessor);
        }

        let symbols = |key: &str, text: &str, parameters: &[String]| -> Result<Vec<Symbol>> {
            let mut parser = Parser::new(key, text, parameters);
            let mut symbols = Vec::new();
            for term in parser.terms()? {
                let productions = rewritten.get(&term.name).copied();
                let action = Action::for_symbol(&term.name, &system.symbols)
                    .or(productions.map(|_| Action::Nothing));
                let Some(action) = action else {
                    let problem = "this symbol means nothing; list it under [lsystem.symbols]";
                    return Err(parser.error(term.column, problem));
                };
                symbols.push(Symbol {
                    term,
                    action,
                    productions,
                });
            }
            Ok(symbols)
        };

        let mut productions: Vec<Vec<Production>> = rewritten.keys().map(|_| Vec::new()).collect();
        for (index, (rule, predecessor)) in system.rules.iter().zip(&predecessors).enumerate() {
            within(&key(index, "weight"), rule.weight, 1e-6, 1e6)?;
            let parameters = &predecessor.parameters;
            let condition =
                |text: &String| Parser::new(&key(index, "when"), text, parameters).condition();
            productions[rewritten[&predecessor.name]].push(Production {
                weight: rule.weight,
                condition: rule.when.as_ref().map(condition).transpose()?,
                successor: symbols(&key(index, "to"), &rule.to, parameters)?,
            });
        }
        Ok(Self {
            axiom: symbols("lsystem.axiom", &system.axiom, &[])?,
            productions,
        })
    }

    /// Shows `visit` each symbol of the string after `iterations` rewritings, in order.
    pub fn derive(
        &self,
        iterations: usize,
        random: &mut Random,
        visit: impl FnMut(&Module),
    ) -> Result<()> {
        let mut walk = Walk {
            random,
            symbols: 0,
            work: 0,
            visit,
        };
        let outcome = self.rewrite(
            &self.axiom,
            &Arguments::default(),
            1.0,
            iterations,
            &mut walk,
        );
        outcome.map_err(|TooLarge| {
            invalid!(
                "the grammar grows past the limit of 20 million symbols; lower \
                 `lsystem.iterations`, which is {iterations}"
            )
        })
    }

    /// Walks the successor of a symbol that had the arguments `outer`.
    fn rewrite(
        &self,
        symbols: &[Symbol],
        outer: &Arguments,
        scale: f32,
        iterations: usize,
        walk: &mut Walk<impl FnMut(&Module)>,
    ) -> std::result::Result<(), TooLarge> {
        for symbol in symbols {
            let term = &symbol.term;
            let mut arguments = Arguments::default();
            for (value, expression) in arguments.iter_mut().zip(&term.arguments) {
                *value = expression.value(outer, &mut walk.work);
            }
            walk.work += 1 + term.arguments.len();

            let productions = symbol.productions.filter(|_| iterations > 0);
            match productions.and_then(|index| choose(&self.productions[index], &arguments, walk)) {
                Some(production) => {
                    let scale = scale * term.prefix.unwrap_or(1.0);
                    self.rewrite(
                        &production.successor,
                        &arguments,
                        scale,
                        iterations - 1,
                        walk,
                    )?;
                }
                None => {
                    walk.symbols += 1;
                    (walk.visit)(&Module {
                        term,
                        action: symbol.action,
                        arguments,
                        scale,
                    });
                }
            }
            if walk.symbols > MAX_SYMBOLS || walk.work > MAX_WORK {
                return Err(TooLarge);
            }
        }
        Ok(())
    }

    /// Refuses a derivation whose tubes of `sides` sides would be too many, before any is drawn.
    pub fn check_size(&self, iterations: usize, random: &Random, sides: usize) -> Result<()> {
        let mut segments = 0;
        self.derive(iterations, &mut random.clone(), |module| {
            segments += usize::from(module.action.draws())
        })?;
        require!(
            segments > 0,
            "the grammar draws nothing after {iterations} iterations; it needs a symbol such as `F`"
        );
        require!(
            segments * 2 * sides <= MAX_TRIANGLES,
            "its {segments} segments would pass the limit of 10 million triangles; lower \
             `lsystem.iterations` or `mesh_detail`"
        );
        Ok(())
    }
}

/// One of the productions whose condition holds, in proportion to their weights. Each replaces the
/// choice so far with the chance of its share (reservoir sampling).
fn choose<'a, Visit>(
    productions: &'a [Production],
    arguments: &Arguments,
    walk: &mut Walk<Visit>,
) -> Option<&'a Production> {
    walk.work += 2 * (productions.len() - 1);
    let mut total = 0.0;
    let mut chosen = None;
    for production in productions {
        let holds = |condition: &Expression| condition.value(arguments, &mut walk.work) != 0.0;
        if production.condition.as_ref().is_none_or(holds) {
            total += production.weight;
            if chosen.is_none() || walk.random.chance(production.weight / total) {
                chosen = Some(production);
            }
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::damage::assert_survives_damage;
    use crate::life::lsystem::table::Rule;
    use crate::life::species::PRESETS;
    use proptest::prelude::*;

    fn system(axiom: &str, rules: &[(&str, &str)]) -> Lsystem {
        let rule = |&(from, to): &(&str, &str)| Rule {
            from: from.into(),
            to: to.into(),
            weight: 1.0,
            when: None,
        };
        Lsystem {
            axiom: axiom.into(),
            rules: rules.iter().map(rule).collect(),
            ..Lsystem::default()
        }
    }

    fn derived(system: &Lsystem, iterations: usize) -> Result<String> {
        let mut text = String::new();
        Grammar::compile(system)?.derive(iterations, &mut Random::new(0, "test", 0), |module| {
            text += &module.term.name;
            for value in &module.arguments[..module.term.arguments.len()] {
                text += &format!("({value})");
            }
        })?;
        Ok(text)
    }

    #[test]
    fn the_papers_printed_derivations_come_out() {
        let alga = system("B", &[("B", "B-[S]-[F]"), ("S", "S"), ("F", "BF")]);
        let printed = [
            "B",
            "B-[S]-[F]",
            "B-[S]-[F]-[S]-[BF]",
            "B-[S]-[F]-[S]-[BF]-[S]-[B-[S]-[F]BF]",
        ];
        for (iterations, printed) in printed.into_iter().enumerate() {
            assert_eq!(derived(&alga, iterations).unwrap(), printed);
        }

        let rules = [
            ("a_r", "a_l b_r"),
            ("a_l", "b_l a_r"),
            ("b_r", "a_r"),
            ("b_l", "a_l"),
        ];
        let printed = [
            "a_r",
            "a_l b_r",
            "b_l a_r a_r",
            "a_l a_l b_r a_l b_r",
            "b_l a_r b_l a_r a_r b_l a_r a_r",
        ];
        for (iterations, printed) in printed.into_iter().enumerate() {
            assert_eq!(
                derived(&system("a_r", &rules), iterations).unwrap(),
                printed.replace(' ', "")
            );
        }
        assert_eq!(
            derived(&system("F+F", &[("F", "F-F")]), 1).unwrap(),
            "F-F+F-F"
        );
    }

    #[test]
    fn parameters_conditions_and_weights_steer_the_rules() {
        let mut halving = system("A(8)", &[("A(x)", "F(1 + x * -(1 - 3)) A(x / 2)")]);
        halving.rules[0].when = Some("x >= 4".into());
        assert_eq!(derived(&halving, 5).unwrap(), "F(17)F(9)A(2)");

        let mut loaded = system(&"A".repeat(4000), &[("A", "B"), ("A", "C")]);
        loaded.rules[0].weight = 3.0;
        let count = derived(&loaded, 1).unwrap().matches('B').count();
        assert!((2900..3100).contains(&count), "{count}");
    }

    #[test]
    fn mistakes_are_reported_with_their_position() {
        for (to, column) in [
            ("F[+F[F]", 2),
            ("FF]", 3),
            ("F(1", 2),
            ("F(y)", 3),
            ("F$", 2),
        ] {
            let message = derived(&system("A", &[("A", to)]), 1)
                .unwrap_err()
                .to_string();
            let expected = format!("`lsystem.rules[0].to`, at character {column}");
            assert!(message.contains(&expected), "{to}: {message}");
        }
    }

    #[test]
    fn the_grammar_of_each_preset_survives_damage() {
        for (_, text) in PRESETS
            .iter()
            .filter(|(_, text)| text.contains("[lsystem]"))
        {
            let mut table: toml::Table = text.parse().unwrap();
            let whole: Lsystem = table.remove("lsystem").unwrap().try_into().unwrap();
            let rules = whole
                .rules
                .iter()
                .flat_map(|rule| [rule.from.as_str(), &rule.to]);
            let lines: Vec<&str> = [whole.axiom.as_str()].into_iter().chain(rules).collect();

            assert_survives_damage(lines.join("\n").as_bytes(), |damaged| {
                let mut system = whole.clone();
                let rules = system
                    .rules
                    .iter_mut()
                    .flat_map(|rule| [&mut rule.from, &mut rule.to]);
                let texts = [&mut system.axiom].into_iter().chain(rules);
                for (text, line) in texts.zip(String::from_utf8_lossy(damaged).lines()) {
                    *text = line.into();
                }
                derived(&system, 2)
            });
        }
    }

    proptest! {
        #![proptest_config(crate::base::random::property_config(512))]
        #[test]
        fn any_text_is_refused_or_derives_with_matched_brackets(
            to in r"[FAx\[\]+\-(),.1_é ]{0,10}",
        ) {
            match derived(&system("A(1)", &[("A(x)", &to)]), 3) {
                // A bracket after an underscore is part of a symbol's name.
                Ok(_) if to.contains('_') => {}
                Ok(text) => prop_assert_eq!(text.matches('[').count(), text.matches(']').count()),
                Err(error) => prop_assert!(error.to_string().contains("at character"), "{error}"),
            }
        }
    }
}
