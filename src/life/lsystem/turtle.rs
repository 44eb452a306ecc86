//! Draws a derivation as a skeleton. The turtle starts at the origin, heading up its own Y axis.

use super::{action::Action, grammar::Module, table::Lsystem};
use crate::base::random::Random;
use crate::life::{
    foliage::Leaf,
    search::{PointIndex, Search},
    skeleton::Skeleton,
};
use glam::{Quat, Vec3};
use std::f32::consts::FRAC_PI_2;

/// The most that an amount or a scale counts for, which keeps a mesh finite.
const LARGEST_AMOUNT: f32 = 1e4;
/// Metres within which two places are the same.
const SAME_PLACE: f32 = 1e-6;
/// The least share of its thickness that `#` can give a branch.
const THINNEST: f32 = 0.01;

#[derive(Clone, Copy)]
struct State {
    node: usize,
    rotation: Quat,
    /// Metres.
    radius: f32,
    /// Set when a branch runs into another or into the ground, until its bracket closes.
    is_stopped: bool,
}

/// What the turtle remembers of a node.
struct Trace {
    /// The last branch that was drawn from it.
    latest_branch: Option<usize>,
    /// Whether it is part of a branch, and not of a hair, a runner or a cup.
    is_branch: bool,
}

/// One node of a hair, a runner or a cup.
struct Joint {
    /// Metres from where the turtle stands.
    offset: Vec3,
    radius: f32,
    tint: f32,
}

impl Joint {
    fn new(offset: Vec3, radius: f32, tint: f32) -> Self {
        Self {
            offset,
            radius,
            tint,
        }
    }
}

pub(super) struct Turtle<'a> {
    system: &'a Lsystem,
    random: Random,
    state: State,
    stack: Vec<State>,
    skeleton: Skeleton,
    /// Where each node is, if branches keep clear of each other.
    index: Option<PointIndex>,
    /// One for each node.
    traces: Vec<Trace>,
    components: usize,
}

impl<'a> Turtle<'a> {
    pub fn new(system: &'a Lsystem, mut random: Random) -> Self {
        let state = State {
            node: 0,
            rotation: Quat::from_rotation_y(random.angle()),
            radius: system.thickness / 2.0,
            is_stopped: false,
        };
        let mut turtle = Self {
            system,
            random,
            state,
            stack: Vec::new(),
            skeleton: Skeleton::default(),
            index: (system.clearance > 0.0)
                .then(|| PointIndex::new(2.0 * system.clearance, Search::Indexed)),
            traces: Vec::new(),
            components: 0,
        };
        turtle.add(Vec3::ZERO, 0, state.radius, true);
        turtle
    }

    fn add(&mut self, position: Vec3, parent: usize, radius: f32, is_branch: bool) -> usize {
        if let Some(index) = &mut self.index {
            index.insert(position);
        }
        self.traces.push(Trace {
            latest_branch: None,
            is_branch,
        });
        self.skeleton.add(position, parent, radius)
    }

    fn heading(&self) -> Vec3 {
        self.state.rotation * Vec3::Y
    }

    /// A symbol's amount: its prefix or first argument or `default`, give or take its second.
    fn amount(&mut self, module: &Module, default: f32, variance: f32) -> f32 {
        let arguments = &module.arguments[..module.term.arguments.len()];
        let prefix = module.term.prefix;
        let mean = match arguments.first() {
            Some(first) => first * prefix.unwrap_or(1.0),
            None => prefix.unwrap_or(default),
        };
        let amount = mean
            + self
                .random
                .signed(arguments.get(1).copied().unwrap_or(variance));
        // An expression can divide by zero.
        if amount.is_finite() {
            amount.clamp(-LARGEST_AMOUNT, LARGEST_AMOUNT)
        } else {
            0.0
        }
    }

    pub fn interpret(&mut self, module: &Module) {
        match module.action {
            Action::Push => self.stack.push(self.state),
            Action::Pop => self.state = self.stack.pop().unwrap_or(self.state),
            _ if self.state.is_stopped => {}
            Action::Nothing => {}
            Action::TurnLeft => self.turn(module, Vec3::Z),
            Action::TurnRight => self.turn(module, -Vec3::Z),
            Action::PitchUp => self.turn(module, Vec3::X),
            Action::PitchDown => self.turn(module, -Vec3::X),
            Action::RollLeft => self.turn(module, Vec3::Y),
            Action::RollRight => self.turn(module, -Vec3::Y),
            Action::Wander => self.wander(module),
            Action::Level => self.level(module),
            Action::Tropism => {
                let amount = self.amount(module, 1.0, 0.0);
                self.bend(amount);
            }
            Action::Thickness => {
                let share = self.amount(module, 1.0, self.system.thickness_variance);
                self.state.radius = self.system.thickness / 2.0 * share.max(THINNEST);
            }
            Action::Leaf
            | Action::DryLeaf
            | Action::Branch
            | Action::Filament
            | Action::Stolon
            | Action::Polyp
            | Action::Move => self.draw(module),
        }
    }

    fn turn(&mut self, module: &Module, axis: Vec3) {
        let degrees = self.amount(module, self.system.angle, self.system.angle_variance);
        let turn = Quat::from_axis_angle(axis, degrees.to_radians());
        self.state.rotation = (self.state.rotation * turn).normalize();
    }

    /// Swings the heading anywhere within a cone, and rolls.
    fn wander(&mut self, module: &Module) {
        let most = self.amount(module, self.system.wander, 0.0).to_radians();
        let axis = self.random.direction();
        let swing = Quat::from_axis_angle(
            Vec3::new(axis.x, 0.0, axis.y),
            most * self.random.unit().sqrt(),
        );
        let roll = Quat::from_rotation_y(self.random.signed(2.0 * most));
        self.state.rotation = (self.state.rotation * swing * roll).normalize();
    }

    /// Setting the whole frame keeps later turns in the level plane too.
    fn level(&mut self, module: &Module) {
        let rise = self.amount(module, 0.0, 0.0).to_radians();
        let bearing = self.heading().x.atan2(self.heading().z);
        self.state.rotation =
            Quat::from_rotation_y(bearing) * Quat::from_rotation_x(FRAC_PI_2 - rise);
    }

    /// Swings the heading toward the tropism, `amount` times as far as that is long.
    fn bend(&mut self, amount: f32) {
        let heading = self.heading();
        let (toward, share) = Vec3::from(self.system.tropism).normalize_and_length();
        let bent = (heading + amount * share * (toward - heading)).normalize_or(heading);
        let swing = Quat::from_rotation_arc(heading.normalize(), bent);
        self.state.rotation = (swing * self.state.rotation).normalize();
    }

    fn draw(&mut self, module: &Module) {
        let scale = self.amount(module, 1.0, 0.0) * module.scale.min(LARGEST_AMOUNT);
        let step = self.heading() * scale * self.system.step;
        self.components += usize::from(module.action.draws());
        if step.length() < SAME_PLACE {
            return;
        }

        let start = self.skeleton.nodes[self.state.node].position;
        let radius = self.state.radius;
        let hair = self.system.filament_thickness / 2.0;
        match module.action {
            Action::Filament => self.add_part(&[Joint::new(step, 0.6 * hair, 1.0)]),
            Action::Leaf => self.add_leaf(step, 1.0),
            Action::DryLeaf => self.add_leaf(step, 0.0),
            // A cup flares toward its rim.
            Action::Polyp => self.add_part(&[
                Joint::new(0.55 * step, 0.95 * radius, 0.2),
                Joint::new(step, 1.45 * radius, 1.0),
            ]),
            // A runner ends in a barb that points back and aside.
            Action::Stolon => {
                let aside = self.state.rotation * Vec3::X * step.length();
                let barb = Joint::new(0.75 * step + 0.18 * aside, 0.5 * hair, 0.3);
                self.add_part(&[Joint::new(step, 2.0 * hair, 0.0), barb]);
            }
            // The new node is its own parent, so no tube leads to it.
            Action::Move => {
                self.state.node = self.add(start + step, self.traces.len(), radius, true)
            }
            _ => {
                self.branch(start + step);
                self.bend(self.system.bending);
            }
        }
    }

    /// Adds a blade that lies in the turtle's XY plane, and stays where it is.
    fn add_leaf(&mut self, step: Vec3, tint: f32) {
        let stalk = self.skeleton.nodes[self.state.node].position;
        let half_width = step.length() * self.system.leaf_width / 2.0;
        let aside = self.state.rotation * Vec3::X * half_width;
        // Its halves fold up along the midrib.
        let face = self.state.rotation * Vec3::Z;
        let widest = stalk + 0.45 * step + 0.2 * half_width * face * face.y.signum();
        let tip = stalk + step - self.system.leaf_droop * step.length() * Vec3::Y;
        self.skeleton.leaves.push(Leaf {
            corners: [stalk, widest - aside, widest + aside, tip],
            tint,
        });
    }

    /// Adds a chain of nodes where the turtle stands, and stays there.
    fn add_part(&mut self, joints: &[Joint]) {
        let mut parent = self.state.node;
        let start = self.skeleton.nodes[parent].position;
        for joint in joints {
            parent = self.add(start + joint.offset, parent, joint.radius, false);
            self.skeleton.nodes[parent].tint = joint.tint;
        }
    }

    fn branch(&mut self, end: Vec3) {
        let from = self.state.node;
        // Grammars such as [FB][FFB] go over the same ground twice.
        if let Some(earlier) = self.traces[from].latest_branch
            && self.skeleton.nodes[earlier].position.distance(end) < SAME_PLACE
        {
            self.state.node = earlier;
            return;
        }
        self.state.is_stopped = self.is_blocked(end);
        if !self.state.is_stopped {
            let radius =
                self.state.radius * (1.0 + self.random.signed(self.system.thickness_variance));
            self.state.node = self.add(end, from, radius, true);
            self.traces[from].latest_branch = Some(self.state.node);
        }
    }

    /// Whether a branch to a place would enter the ground, or crowd one that starts elsewhere.
    fn is_blocked(&self, end: Vec3) -> bool {
        let from = self.state.node;
        let mut is_blocked = end.y < 0.0 && self.system.stop_at_ground;
        if let Some(index) = &self.index {
            index.within(end, self.system.clearance, |other, _| {
                let is_own = other == from || self.skeleton.nodes[other].parent == from;
                is_blocked |= !is_own && self.traces[other].is_branch;
            });
        }
        is_blocked
    }

    /// The skeleton with its branches tapered and tinted toward their tips, and the number of
    /// components drawn.
    pub fn finish(mut self) -> (Skeleton, usize) {
        let system = self.system;
        let reach = self.skeleton.reach();
        for (number, node) in self.skeleton.nodes.iter_mut().enumerate() {
            if !self.traces[number].is_branch {
                continue;
            }
            let to_tip = reach[number];
            let near_tip = (1.0 - to_tip / system.tip_length).max(0.0);
            let thickening = system.thickening * to_tip / reach[0].max(to_tip).max(1e-6);
            node.radius *= (1.0 - system.taper * near_tip) * (1.0 + thickening);
            node.tint = near_tip * near_tip;
        }
        (self.skeleton, self.components)
    }
}
