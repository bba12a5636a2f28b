//! Keeps shaped text for later views: the pages of an atlas, the jobs of a batch, the clones of a
//! map.
//!
//! Shaped text is in ems, so it depends on the fonts and not on the frame or the font's size. A
//! text is found again wherever the same faces have the same numbers.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use compact_str::CompactString;
use foldhash::HashMap;

use super::face::Face;
use super::line::{Request, Typeset};
use super::shape::Chain;
use crate::error::Result;

/// A name takes some hundreds of bytes, so this holds a long batch to some tens of MB.
const MOST_TEXTS: usize = 100_000;

#[derive(Default)]
pub(crate) struct ShapingCache {
    /// Off for a map that stands alone, which would pay for copies that nobody reads.
    is_on: AtomicBool,
    store: Mutex<Store>,
}

#[derive(Default)]
struct Store {
    /// Each chain met so far, with its faces.
    chains: Vec<(Chain, Vec<Arc<Face>>)>,
    /// By the chain's place above, whether it may be stacked, its wrapping, and the text.
    texts: HashMap<(usize, bool, Option<u32>, CompactString), Typeset>,
}

impl ShapingCache {
    /// Tells it that more than one view will come. Otherwise it learns that from the second.
    pub fn turn_on(&self) {
        self.is_on.store(true, Ordering::Relaxed);
    }

    /// The text of each request. Those that are not known go to `shape`, all at once.
    pub(super) fn get_or_shape(
        &self,
        chains: &[Chain],
        faces: &[Arc<Face>],
        requests: &[Request],
        shape: impl FnOnce(&[Request]) -> Result<Vec<Typeset>>,
    ) -> Result<Vec<Typeset>> {
        if !self.is_on.swap(true, Ordering::Relaxed) {
            return shape(requests);
        }

        let mut store = self.lock();
        let numbers: Vec<_> = chains
            .iter()
            .map(|chain| store.number_of(chain, faces))
            .collect();
        let key = |request: &Request| {
            (
                numbers[request.typeface],
                request.may_stack,
                request.wrap.map(f32::to_bits),
                request.text.into(),
            )
        };
        let known: Vec<_> = requests
            .iter()
            .map(|request| store.texts.get(&key(request)).cloned())
            .collect();
        // While it waits for its shaping, this thread may take up another map's work.
        drop(store);

        let unknown = requests
            .iter()
            .zip(&known)
            .filter(|(_, known)| known.is_none());
        let missing: Vec<_> = unknown.map(|(request, _)| *request).collect();
        let shaped = shape(&missing)?;

        let mut store = self.lock();
        let room = MOST_TEXTS - store.texts.len();
        for (request, text) in missing.iter().zip(&shaped).take(room) {
            store.texts.insert(key(request), text.clone());
        }
        drop(store);

        let mut shaped = shaped.into_iter();
        Ok(known
            .into_iter()
            .filter_map(|known| known.or_else(|| shaped.next()))
            .collect())
    }

    fn lock(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store {
    fn number_of(&mut self, chain: &Chain, map_faces: &[Arc<Face>]) -> usize {
        let faces: Vec<_> = chain
            .faces
            .iter()
            .map(|&face| map_faces[usize::from(face)].clone())
            .collect();
        let known = self.chains.iter().position(|(known, known_faces)| {
            known == chain
                && known_faces
                    .iter()
                    .zip(&faces)
                    .all(|(a, b)| Arc::ptr_eq(a, b))
        });

        known.unwrap_or_else(|| {
            self.chains.push((chain.clone(), faces));
            self.chains.len() - 1
        })
    }
}
