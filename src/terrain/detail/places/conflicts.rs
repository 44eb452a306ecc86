//! Refuses places that contradict each other or the frame.

use super::brief::{Brief, Core};
use crate::base::error::{Result, require};
use crate::settings::PlaceName;
use glam::Vec2;

/// The steepest ground that may join two places, as rise over run. That is 63 degrees.
const STEEPEST_BETWEEN: f32 = 2.0;
/// Places whose heights differ by no more than this may touch.
const SAME_HEIGHT_M: f32 = 0.5;
/// What lies in a crater keeps within this share of its radius, which leaves room for its wall.
const WITHIN_CRATER: f32 = 0.9;

impl Brief {
    /// Checks all that needs no land. The frame spans so many metres.
    pub fn check(&self, span_m: Vec2) -> Result<()> {
        let half_m = span_m / 2.0;
        for name in self.points() {
            require!(
                name.at.abs().cmplt(half_m).all(),
                "{name} lies outside the frame, which reaches {} m east and west of its middle, and \
                 {} m north and south",
                half_m.x,
                half_m.y
            );
        }
        self.check_craters()?;
        self.check_paths_and_falls()?;

        let cores = self.cores();
        for (nth, core) in cores.iter().enumerate() {
            let peak_m = self.peak_m.unwrap_or(f32::MAX);
            require!(
                core.height_m <= peak_m,
                "{} is at {} m, which is above the `peak` of {peak_m} m; leave the peak out",
                core.name,
                core.height_m
            );
            for earlier in &cores[..nth] {
                self.check_pair(earlier, core)?;
            }
        }
        Ok(())
    }

    fn check_craters(&self) -> Result<()> {
        for (index, crater) in self.craters.iter().enumerate() {
            let name = PlaceName::new("crater", index, crater.at);
            let depth_m = crater.rim - crater.floor;
            require!(
                depth_m > 0.0,
                "{name} has its floor at {} m, but that must lie below its rim of {} m",
                crater.floor,
                crater.rim
            );
            require!(
                depth_m <= STEEPEST_BETWEEN * crater.radius,
                "{name} is {depth_m} m deep, which needs a radius of {} m or more",
                depth_m / STEEPEST_BETWEEN
            );
        }
        Ok(())
    }

    fn check_paths_and_falls(&self) -> Result<()> {
        let cores = self.cores();
        for name in self.points() {
            let forbidden: &[&str] = match name.kind {
                "path" => &["lake"],
                "fall" => &["lake", "flat", "crater"],
                _ => continue,
            };
            for core in cores.iter().filter(|core| core.gap_m(name.at) == 0.0) {
                require!(
                    !forbidden.contains(&core.name.kind),
                    "{name} lies in {}; move it outside",
                    core.name
                );
            }
        }
        Ok(())
    }

    /// Craters come before lakes and flats, so a crater that holds one of those is `first`.
    fn check_pair(&self, first: &Core, second: &Core) -> Result<()> {
        let distance_m = first.name.at.distance(second.name.at);
        if first.name.kind == "crater" && distance_m < first.radius_m {
            return self.check_in_crater(first, second);
        }

        let gap_m = distance_m - first.radius_m - second.radius_m;
        let may_overlap = match [first.name.kind, second.name.kind] {
            ["flat", "flat"] => true,
            // A summit may be the highest point of a rim.
            ["summit", "crater"] => gap_m > (WITHIN_CRATER - 1.0) * second.radius_m,
            // A shore is not a circle, so a flat may lie along it.
            ["lake", "flat"] => distance_m > first.radius_m.max(second.radius_m),
            _ => false,
        };
        require!(
            gap_m > 0.0 || may_overlap,
            "{} overlaps {}; move them {:.0} m further apart",
            second.name,
            first.name,
            (1.0 - gap_m).ceil()
        );

        let rise_m = first.height_m - second.height_m;
        let is_allowed_step = match [first.name.kind, second.name.kind] {
            // Only the lowest point of a rim is given.
            ["summit", "crater"] => rise_m > 0.0,
            ["lake", "flat"] => (-5.0..=0.0).contains(&rise_m),
            _ => rise_m.abs() <= SAME_HEIGHT_M,
        };
        require!(
            is_allowed_step || rise_m.abs() <= STEEPEST_BETWEEN * gap_m,
            "{} and {} differ by {} m in height, which needs {:.0} m between them, but they have \
             {:.0} m",
            first.name,
            second.name,
            rise_m.abs(),
            (rise_m.abs() / STEEPEST_BETWEEN).ceil(),
            gap_m.max(0.0)
        );
        Ok(())
    }

    fn check_in_crater(&self, around: &Core, inside: &Core) -> Result<()> {
        let crater = &self.craters[around.name.index];
        let [name, crater_name] = [inside.name, around.name];
        require!(
            name.kind != "crater",
            "{name} lies in {crater_name}; move it outside"
        );
        require!(
            crater.at.distance(name.at) + inside.radius_m <= WITHIN_CRATER * crater.radius,
            "{name} reaches the rim of {crater_name}; make it smaller, or move it toward the middle"
        );
        require!(
            inside.height_m < crater.rim,
            "{name} is at {} m, but must lie below the rim of {crater_name}, which is at {} m",
            inside.height_m,
            crater.rim
        );
        let is_dry_lake = name.kind == "lake" && inside.height_m == crater.floor;
        require!(
            inside.height_m >= crater.floor && !is_dry_lake,
            "{name} is at {} m, but must lie above the floor of {crater_name}, which is at {} m",
            inside.height_m,
            crater.floor
        );
        Ok(())
    }
}
