//! KML 2.2 with Google's tracks, alone or zipped as KMZ. Each folder of placemarks is a layer.

mod geometry;
mod outline;
mod placemark;
mod read;
mod write;

pub(crate) use read::{read, read_zipped};
pub(crate) use write::{write, write_zipped};
