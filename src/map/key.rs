//! Ties the numbers of `--key` to the list that explains them.

use crate::draw::{Furniture, KeyList, Room};
use crate::error::Result;
use crate::place::{Labelling, ShapedLabels};
use crate::scene::Scene;
use crate::style::{Crowding, MapStyle};
use crate::text::Typesetter;

/// Numbers as many of the labels with no room as the list holds, and adds that to the furniture,
/// with the band that it would want for them all.
pub(super) fn add_key(
    style: &MapStyle,
    (scene, room): (&Scene, Room),
    (shaped, typesetter): (&mut ShapedLabels, &mut Typesetter),
    labelling: &mut Labelling,
    furniture: &mut Furniture,
) -> Result<()> {
    if !style.has_key || scene.crowding == Crowding::Overlap {
        return Ok(());
    }

    let sites = labelling.add_numbers((scene, style, &furniture.panels), shaped, typesetter)?;
    let list = KeyList::new(style, (scene, room), typesetter, &sites)?;
    furniture.wanted.key = list.band_wanted();

    let in_order = labelling.count_off(scene, shaped, typesetter, (&sites, list.capacity()))?;
    furniture.add_key(list, typesetter, &in_order)
}
