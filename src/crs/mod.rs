//! Coordinate reference systems: recognising them and transforming between them.
//!
//! `system` reads a code (`registry`), a PROJ string (`proj_string`) or WKT (`wkt_read`) into one
//! `definition`: PROJ terms and a datum. `proj4rs` computes the projections. Datums are shifted by
//! Helmert transformations, or by a survey `grid` that the user gives.

mod code;
mod datum;
mod definition;
mod grid;
mod longitude;
mod system;

mod proj_string;
#[cfg(feature = "geoparquet")]
mod projjson_read;
#[cfg(feature = "geoparquet")]
mod projjson_write;
mod registry;
mod shift;
mod terms;
mod transform;
mod web_mercator;
mod wkt_crs;
mod wkt_methods;
mod wkt_node;
mod wkt_parameters;
mod wkt_read;
mod wkt_write;

#[cfg(test)]
mod tests;

pub(crate) use grid::Grid;
pub(crate) use longitude::near;
#[cfg(feature = "geoparquet")]
pub(crate) use projjson_read::definitions_in_projjson;
pub(crate) use system::Crs;
pub(crate) use transform::Transform;
