//! Tells the leading places of a view from the lesser, for `--tame` and `--tiers`.
//!
//! A place leads by its merit, which is its priority or its rank, and by its isolation: how far it
//! is from any place of more merit. A region's main town is isolated, and a suburb is not, however
//! large.
//!
//! Cost: one sort of a layer's sites, and a look into nine cells of a grid for each.

use foldhash::HashMap;
use rayon::prelude::*;

use super::styled::StyledLayer;
use super::tiers::{self, Merits};
use super::{Appearance, Course, Entry, Scene, Site};
use crate::plane::{Xy, distance};

/// In ems, about a name's length: the shadow that a place casts on its equals. On the least of the
/// layer it is twice as long.
const SHADOW: f64 = 4.0;
/// Within this share of the shadow, two markers all but touch and only one can be named. The other
/// is not looked at again, which keeps the grid's cells short.
const ECLIPSE: f64 = 0.17;
/// In a shadow, a weight falls as a power of the distance. The power grows from nothing between
/// equals, by this much over the whole scale of merit, up to a most. So London is named beside
/// Paris, and a borough is not named beside its city.
const STEEPNESS: f64 = 8.0;
const STEEPEST: f64 = 2.5;
/// A place with this share of full isolation is likely to be named.
const LEADING: f64 = 0.6;
/// With fewer leading places than this, the tiers are cut among all.
const FEW: usize = 30;

impl Scene {
    pub(super) fn build_hierarchy(&mut self) {
        for index in 0..self.layers.len() {
            let layer = &self.layers[index];
            let has_tiers = layer.tiers > 1 && layer.merit_field().is_some();
            if layer.tame.is_none() && !has_tiers {
                continue;
            }

            let layer_of = |site: &Site| self.look(site.look).layer;
            let first = self.sites.partition_point(|site| layer_of(site) < index);
            let end = self.sites.partition_point(|site| layer_of(site) <= index);
            let sites = &self.sites[first..end];

            let merits = with_blanks_as_no(sites.iter().map(|site| self.merit_of(site)).collect());
            let shadow = SHADOW * self.look(layer.first_look).style.typeface.size;
            let isolation = isolation(sites, &merits, shadow);

            if let Some(range) = layer.tame {
                let weights = self.tamed_weights(sites, &merits, &isolation, range);
                for (site, weight) in self.sites[first..end].iter_mut().zip(weights) {
                    site.importance.weight = weight;
                }
            }
            if has_tiers {
                self.apply_tiers(index, &leading_merits(&merits, &isolation));
            }
        }
    }

    /// A polygon or a line that has nothing else to go by is as important as it is large.
    fn merit_of(&self, site: &Site) -> Option<f64> {
        let layer = self.layer_of(site.look);
        match (layer.merit_field(), site.area()) {
            (Some(_), _) => self.merit(layer, &self.entries[site.entry as usize]),
            (None, Some(area)) => Some(area.size),
            (None, None) => site.course().map(Course::length),
        }
    }

    /// More is better.
    fn merit(&self, layer: &StyledLayer, entry: &Entry) -> Option<f64> {
        let (field, is_rank) = layer.merit_field()?;
        let number = self.feature(entry).value(field).as_amount()?;
        Some(if is_rank { -number } else { number })
    }

    fn tamed_weights(
        &self,
        sites: &[Site],
        merits: &[Option<f64>],
        isolation: &[Isolation],
        range: f64,
    ) -> Vec<f64> {
        // Beside a rank, a priority still decides within each rank.
        let measure = |(site, merit): (&Site, &Option<f64>)| match self.layer_of(site.look).priority
        {
            Some(priority) => priority.of(self.feature(&self.entries[site.entry as usize])),
            None => *merit,
        };
        let measures = with_blanks_as_no(sites.iter().zip(merits).map(measure).collect());
        let scale = Merits::new(measures.iter().flatten().copied().collect());

        let weight = |(measure, isolation): (&Option<f64>, &Isolation)| {
            let height = measure.map_or(0.0, |measure| scale.height_of(measure));
            range.powf(height) * isolation.light.max(range.recip())
        };
        measures.iter().zip(isolation).map(weight).collect()
    }

    /// Gives the layer's looks their tiers, and moves each feature to its own.
    fn apply_tiers(&mut self, index: usize, merits: &Merits) {
        let floors = tiers::floors(merits, self.layers[index].tiers);
        let steps = tiers::steps(merits, &floors);
        let own = self.layers[index].first_look;
        let bases: Vec<_> = self
            .looks
            .iter()
            .filter(|look| look.layer == index)
            .collect();

        let first_made = self.looks.len();
        let count = floors.len();
        let mut made = Vec::new();
        for (number, base) in (own..).zip(bases) {
            made.extend((1..=count).map(|tier| Appearance {
                base: Some(number),
                ..tiers::look_of(base, tier, steps)
            }));
        }
        for look in self.looks.iter_mut().filter(|look| look.layer == index) {
            tiers::recede(look, count);
        }
        self.looks.extend(made);

        for at in 0..self.entries.len() {
            let entry = &self.entries[at];
            let is_own = self.look(entry.look).layer == index;
            let merit = is_own
                .then(|| self.merit(&self.layers[index], entry))
                .flatten();
            let tier = merit.map_or(0, |merit| floors.partition_point(|floor| *floor <= merit));
            if tier > 0 {
                let place = usize::from(entry.look - own) * count + tier - 1;
                self.entries[at].look = (first_made + place) as u16;
            }
        }
        self.layers[index].tier_floors = floors;
        self.follow_entries(index);
    }

    /// Gives the layer's markers and sites the looks of their entries.
    fn follow_entries(&mut self, index: usize) {
        let layer = &self.layers[index];
        for marker in &mut self.markers {
            let Some(entry) = marker.entry.map(|entry| &self.entries[entry as usize]) else {
                continue;
            };
            if entry.look == marker.look {
                continue;
            }

            let style = &self.looks[usize::from(entry.look)].style;
            marker.look = entry.look;
            // Where a field sizes the markers, a tier must not.
            if layer.sizes.is_none() {
                marker.radius = style.marker_radius as f32;
            }
            if let (Ok(site), true) = (entry.site, marker.bears_label) {
                self.sites[site as usize].reach = f64::from(marker.radius) * style.symbol.reach();
            }
        }

        for site in &mut self.sites {
            site.look = self.entries[site.entry as usize].look;
        }
    }
}

/// A flag is often 1 or else blank.
fn with_blanks_as_no(mut merits: Vec<Option<f64>>) -> Vec<Option<f64>> {
    if merits.iter().flatten().all(|merit| *merit == 1.0) {
        merits
            .iter_mut()
            .for_each(|merit| *merit = merit.or(Some(0.0)));
    }
    merits
}

#[derive(Clone, Copy)]
struct Isolation {
    /// To the nearest place of more merit, as a share of the shadow, up to 1.
    distance: f64,
    /// The share of its weight that the deepest shadow leaves it.
    light: f64,
}

/// Of equals, the first counts as greater. Polygons cast no shadow, and lie in none.
fn isolation(sites: &[Site], merits: &[Option<f64>], shadow: f64) -> Vec<Isolation> {
    let merit = |site: usize| merits[site].unwrap_or(f64::MIN);
    let mut order: Vec<_> = (0..sites.len())
        .filter(|&site| sites[site].is_point())
        .collect();
    order.par_sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
    let scale = Merits::new(order.iter().filter_map(|&site| merits[site]).collect());

    let mut all = vec![
        Isolation {
            distance: 1.0,
            light: 1.0
        };
        sites.len()
    ];
    // Each place so far with its height on the scale, in cells as wide as the longest shadow.
    let mut greater: HashMap<[i32; 2], Vec<(Xy, f64)>> = HashMap::default();
    for site in order {
        let (at, height) = (sites[site].at, scale.height_of(merit(site)));
        let [column, row] = at.map(|px| (px / (2.0 * shadow)) as i32);

        // The site's own cell comes first, since in a crowd that settles it.
        let cells = (4..9)
            .chain(0..4)
            .map(|step| [column + step % 3 - 1, row + step / 3 - 1]);
        let near = cells.filter_map(|cell| greater.get(&cell)).flatten();
        let is_eclipsed = near
            .clone()
            .any(|(other, _)| distance(at, *other) < ECLIPSE * shadow);
        if is_eclipsed {
            all[site] = Isolation {
                distance: 0.0,
                light: 0.0,
            };
            continue;
        }

        let own = &mut all[site];
        for (other, theirs) in near {
            let (apart, lead) = (distance(at, *other) / shadow, theirs - height);
            own.distance = own.distance.min(apart);
            if apart < 1.0 + lead {
                let light = (apart / (1.0 + lead)).powf((STEEPNESS * lead).min(STEEPEST));
                own.light = own.light.min(light);
            }
        }
        greater.entry([column, row]).or_default().push((at, height));
    }
    all
}

/// The merits of about those places that will be named.
fn leading_merits(merits: &[Option<f64>], isolation: &[Isolation]) -> Merits {
    let pairs = merits.iter().zip(isolation);
    let leading =
        pairs.filter_map(|(merit, isolation)| merit.filter(|_| isolation.distance >= LEADING));
    let leading: Vec<_> = leading.collect();

    if leading.len() < FEW || leading.iter().all(|merit| *merit == leading[0]) {
        Merits::new(merits.iter().flatten().copied().collect())
    } else {
        Merits::new(leading)
    }
}
