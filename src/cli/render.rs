//! The `render` command. Its flags come from the library's table of settings.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, value_parser};

use super::console::{self, Console};
use super::exit_code;
use super::jobs::{self, Job, Outcome};
use super::progress::Bar;
use crate::{Error, Layer, Map, Setting};

const EXAMPLES: &str = "\
Examples:
  maplabel render towns.shp -o map.png
  maplabel render borders.shp towns.shp --priority population -o map.svg -o labels.geojson
  maplabel render peaks.csv --label \"{name} ({ele:.0} m)\" --bbox 7,45.8,8.5,46.6 \
    --size A4 -o peaks.pdf
  maplabel render map.toml --pins labels.geojson -o map.png -o labels.geojson
  maplabel render states.shp --join rates.csv --color-by rate --classify jenks --legend -o rates.png
  maplabel render towns.shp --each canton -o \"out/{canton}.png\"";

pub const AUTO_EXAMPLES: &str = "\
Examples:
  maplabel auto towns.shp -o map.png
  maplabel auto states.shp towns.csv --theme print --size A4-landscape -o map.pdf
  maplabel auto towns.shp --density 0.3 --save-map map.toml -o map.svg";

/// What `-h` shows, which must fit one screen.
#[rustfmt::skip]
const COMMON: [&str; 11] = [
    "inputs", "output", "size", "bbox", "label", "priority", "where", "join", "color-by", "title",
    "legend",
];

/// The command with only its common flags in its help.
pub fn with_brief_help(command: Command) -> Command {
    let name = command.get_name().to_owned();
    command
        .mut_args(|arg| {
            let is_common = COMMON.contains(&arg.get_id().as_str());
            arg.hide(!is_common).help_heading(None::<&str>)
        })
        .after_help(format!(
            "`maplabel {name} --help` has all the flags, by subject, and examples."
        ))
}

pub struct Render {
    inputs: Vec<PathBuf>,
    settings: Vec<(&'static str, Vec<String>)>,
    pub skip_existing: bool,
}

fn flag(setting: &'static Setting) -> Arg {
    let mut arg = Arg::new(setting.name)
        .long(setting.name)
        .help(setting.help)
        .help_heading(setting.group);
    if setting.name == "output" {
        arg = arg.short('o');
    }

    match setting.value.strip_suffix("...") {
        Some(value) => arg.value_name(value).action(ArgAction::Append),
        // A switch takes its value only after `=`, or it would swallow the next input.
        None if setting.value.is_empty() => arg
            .value_name("VALUE")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        // Lists of coordinates may start with a minus sign.
        None => arg
            .value_name(setting.value)
            .allow_negative_numbers(true)
            .allow_hyphen_values(setting.value.contains(',')),
    }
}

impl clap::Args for Render {
    fn augment_args(command: Command) -> Command {
        let inputs = Arg::new("inputs")
            .value_name("INPUT")
            .required(true)
            .num_args(1..)
            .value_parser(value_parser!(PathBuf))
            .help("Layers, the first at the bottom, or one map.toml; - is standard input");
        let skip = Arg::new("skip-existing")
            .long("skip-existing")
            .action(ArgAction::SetTrue)
            .help_heading("Output")
            .help("Leave a map alone if all its files exist");

        command
            .arg(inputs)
            .args(Setting::all().map(flag))
            .arg(skip)
            .group(ArgGroup::new("frame").args(["extent", "bbox", "scale"]))
            .args_override_self(true)
            .after_help(EXAMPLES)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Render {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut settings = Vec::new();
        for setting in Setting::all() {
            if let Some(values) = matches.get_many::<String>(setting.name) {
                settings.push((setting.name, values.cloned().collect()));
            }
        }

        let inputs = matches.get_many("inputs").into_iter().flatten();
        Ok(Self {
            inputs: inputs.cloned().collect(),
            settings,
            skip_existing: matches.get_flag("skip-existing"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl Render {
    /// As if `--auto` were the first flag.
    pub fn with_auto(mut self) -> Self {
        self.settings.insert(0, ("auto", vec!["true".into()]));
        self
    }

    pub fn uses_standard_input(&self) -> bool {
        self.inputs.iter().any(|input| input.as_os_str() == "-")
    }

    pub fn to_map(&self) -> crate::Result<Map> {
        let mut map = match &self.inputs[..] {
            [file] if is_toml(file) => Map::open(file)?,
            inputs if inputs.iter().any(|input| is_toml(input)) => {
                return Err(Error::usage(
                    "a map.toml stands alone; name the other layers inside it",
                ));
            }
            inputs => {
                let mut map = Map::new();
                for input in inputs {
                    map.add(Layer::new(input));
                }
                map
            }
        };

        for (key, values) in &self.settings {
            map.set_list(key, values)?;
        }
        Ok(map)
    }

    pub fn run(self, console: Console) -> crate::Result<u8> {
        let mut map = self.to_map()?;
        if map.is_atlas() {
            return self.run_atlas(&map, console);
        }
        if self.skip_existing && jobs::is_done(&map) {
            console.say("skipped, as the files exist");
            return Ok(exit_code::DONE);
        }

        let bar = Bar::new(console);
        let moving = bar.clone();
        let report = map
            .on_progress(move |stage, share| moving.advance(stage, share))
            .render();
        bar.finish();
        // The process ends now, which frees the layers far sooner.
        std::mem::forget(map);

        let report = report?;
        console.warn(&report.warnings);
        console.say(&report);
        Ok(if report.satisfied {
            exit_code::DONE
        } else {
            exit_code::LABEL_DROPPED
        })
    }

    fn run_atlas(&self, map: &Map, console: Console) -> crate::Result<u8> {
        if map.outputs().next().is_none() {
            return Err(Error::usage(
                "there is nothing to write; name the files with -o, such as -o \"out/{name}.png\"",
            ));
        }

        let mut pages = Vec::new();
        for page in map.pages()? {
            pages.push(Job {
                name: first_output(&page),
                map: Ok(page),
                skip_existing: self.skip_existing,
            });
        }

        // Pages share their layers, and would repeat each warning about them.
        let mut warned = HashSet::new();
        let tally = jobs::run(pages, self.threads(), console, |name, outcome| {
            match outcome {
                Outcome::Made(report) => {
                    let mut warnings = report.warnings.clone();
                    warnings.retain(|warning| warned.insert(warning.clone()));
                    console.warn(&warnings);
                    match report.pages.len() {
                        0 => console.say(format_args!("{name}: {} placed", report.placed)),
                        _ => console.say(format_args!("{name}: {report}")),
                    }
                }
                Outcome::Skipped => {}
                Outcome::Failed(error) => console::error(format_args!("{name}: {error}")),
            }
            Ok(())
        })?;
        Ok(tally.finish(console))
    }

    fn threads(&self) -> Option<usize> {
        let (_, values) = self.settings.iter().find(|(key, _)| *key == "threads")?;
        values.last()?.parse().ok()
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

fn first_output(page: &Map) -> String {
    page.outputs()
        .next()
        .map(|path| path.display().to_string())
        .unwrap_or_default()
}
