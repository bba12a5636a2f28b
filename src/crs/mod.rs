//! Coordinate reference systems: recognising them and transforming between them.
