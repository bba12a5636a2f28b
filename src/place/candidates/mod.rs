pub(super) mod around_point;
pub(super) mod inside_area;
