//! All that is on the page beside the layers and their labels.
//!
//! `layout` puts each piece in its place, and works out the [`Room`] that they want. The other files
//! draw one piece each.

mod axes;
mod blank;
mod captions;
mod corner;
mod dimensions;
mod graticule;
mod insets;
mod key_list;
mod layout;
mod legend;
mod locator;
mod neatline;
mod north_arrow;
mod numbers;
mod panel;
mod room;
mod scale_bar;
mod typesetter;

pub(crate) use captions::reserve_for_captions;
pub(crate) use insets::place_insets;
pub(crate) use key_list::KeyList;
pub(crate) use layout::Furniture;
pub(super) use locator::locator_group;
pub(crate) use room::Room;
