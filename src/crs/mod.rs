//! Coordinate reference systems: recognising them and transforming between them.

mod code;
mod datum;
mod definition;
mod longitude;
mod system;

mod proj_string;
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

pub(crate) use longitude::near;
pub(crate) use system::Crs;
pub(crate) use transform::Transform;
