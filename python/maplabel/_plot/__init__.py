"""Labels on matplotlib axes: `placer` decides when, `survey` measures, and `group` moves them."""
