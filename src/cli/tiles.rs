//! The `tiles` command. It takes the flags of `render`, and shows those that apply.

use clap::Command;

use super::console::Console;
use super::jobs;
use super::progress::Bar;
use super::render::Render;
use crate::tiles::{has_companions, is_setting_of_tiles};
use crate::{Setting, TileOptions};

const EXAMPLES: &str = "\
Examples:
  maplabel tiles towns.shp --auto -o labels.pmtiles
  maplabel tiles towns.shp --priority population --max-zoom 12 -o labels.pmtiles -o labels.geojson
  maplabel preview labels.pmtiles";

#[derive(clap::Args)]
pub struct Tiles {
    /// The first zoom; the world is 512 px wide at 0
    #[arg(long, value_name = "ZOOM", value_parser = zoom)]
    #[arg(default_value_t = TileOptions::default().min_zoom)]
    min_zoom: u8,
    /// The last zoom that has tiles, and at which a label may first appear
    #[arg(long, value_name = "ZOOM", value_parser = zoom)]
    #[arg(default_value_t = TileOptions::default().max_zoom)]
    max_zoom: u8,
    /// Where the files will be served, for the style [default: beside the page]
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    #[command(flatten)]
    map: Render,
}

/// The flags that mean something else here than on a page.
const OWN_HELP: [(&str, &str); 7] = [
    (
        "output",
        "A .pmtiles archive, with its style and fonts beside it; or a layer of the labels; \
         repeatable",
    ),
    (
        "force",
        "A field that is true for labels that come before all others",
    ),
    ("positions", "8, 4, or a list such as NE,E,C [default: 8]"),
    (
        "marker",
        "circle, square, triangle, star or none [default: circle]",
    ),
    (
        "density",
        "About this share of the labels that fit is shown, from 0.1 to 1 [default: 1]",
    ),
    (
        "no-data-color",
        "The colour where the field of --color-by is null",
    ),
    (
        "attribution",
        "The credit that MapLibre shows in its corner",
    ),
];

pub fn with_own_help(command: Command) -> Command {
    let adapt = |arg: clap::Arg| {
        let Some(setting) = Setting::all().find(|setting| arg.get_id() == setting.name) else {
            return arg;
        };
        let own = OWN_HELP.iter().find(|(name, _)| *name == setting.name);
        let group = match setting.group {
            "Frame" => "Input",
            "The page" | "Anchors and pins" => "Output",
            usual => usual,
        };
        arg.help(own.map_or(setting.help, |(_, help)| help))
            .help_heading(group)
            .hide(!is_setting_of_tiles(setting.name))
    };
    command.mut_args(adapt).after_help(EXAMPLES)
}

fn zoom(text: &str) -> Result<u8, &'static str> {
    text.parse().map_err(|_| "give a whole number from 0 to 22")
}

impl Tiles {
    pub fn run(self, console: Console) -> crate::Result<()> {
        let mut map = self.map.to_map()?;
        if self.map.skip_existing && jobs::is_done(&map) && map.outputs().all(has_companions) {
            console.say("skipped, as the files exist");
            return Ok(());
        }

        let options = TileOptions {
            min_zoom: self.min_zoom,
            max_zoom: self.max_zoom,
            base_url: self.base_url,
        };
        let bar = Bar::new(console);
        let moving = bar.clone();
        let report = map
            .on_progress(move |stage, share| moving.advance(stage, share))
            .tiles(&options);
        bar.finish();
        // The process ends now, which frees the layers far sooner.
        std::mem::forget(map);

        let report = report?;
        console.warn(&report.warnings);
        console.say(&report);
        Ok(())
    }
}
