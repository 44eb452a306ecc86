//! The land that an artist asks for: summits, flats, craters, lakes, paths, falls and hard rock.
//!
//! It is made in two steps. A [`Reshaping`] moves the land's large forms on coarse cells, before
//! rivers, the network and the rules for hillsides work on them. [`Works`] then make the small
//! corrections that meet each number, on the cells of any view.

mod basins;
mod bounds;
mod brief;
mod change;
mod clay;
mod conflicts;
mod craters;
mod falls;
mod paths;
mod reshaping;
mod rock;
mod routing;
mod summits;
mod watercourses;
mod works;

pub(crate) use brief::Brief;
pub(super) use brief::Core;
pub(super) use reshaping::Reshaping;
pub(super) use works::Works;
