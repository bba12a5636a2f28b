//! The `batch` command.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, FromArgMatches};
use maplabel::{Error, Map};
use serde::Deserialize;
use serde_json::json;

use super::arguments::thread_count;
use super::console::{self, Console};
use super::jobs::{self, Ending, Job};
use super::render::Render;

const EXAMPLES: &str = "\
Each line holds the arguments of one `render` call:
  {\"args\": [\"towns.shp\", \"--bbox\", \"5,45,11,48\", \"-o\", \"out/ch.png\"]}

Examples:
  maplabel batch jobs.jsonl --skip-existing
  parallel --pipe -N 50 maplabel batch - < jobs.jsonl";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    /// The job list, or - for standard input
    jobs: PathBuf,
    /// Leave out jobs whose files all exist, to resume a run
    #[arg(long)]
    skip_existing: bool,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<usize>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with \"args\"")]
struct Line {
    args: Vec<String>,
}

impl Batch {
    pub fn run(self, console: Console) -> maplabel::Result<ExitCode> {
        let quiet = clap::Arg::new("quiet")
            .short('q')
            .long("quiet")
            .action(clap::ArgAction::SetTrue);
        let mut parser = Render::augment_args(clap::Command::new("render"))
            .no_binary_name(true)
            .disable_help_flag(true)
            .arg(quiet);
        let text = maplabel::read_text(&self.jobs)?;
        let lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty());
        let mut parsed: Vec<(usize, _)> = lines
            .map(|(number, line)| (number, parse(line, &mut parser)))
            .collect();
        Map::share(
            parsed
                .iter_mut()
                .filter_map(|(_, job)| Some(&mut job.as_mut().ok()?.0)),
        );
        let mut claimed = HashMap::new();
        let mut list: Vec<Job<(usize, Vec<String>)>> = Vec::new();
        for (number, job) in parsed {
            let skip = self.skip_existing || job.as_ref().is_ok_and(|(_, skip)| *skip);
            let pages = job.and_then(|(map, _)| map.pages()).map_or_else(
                |error| vec![Err(error)],
                |pages| pages.into_iter().map(Ok).collect(),
            );
            for page in pages {
                let outputs = page
                    .iter()
                    .flat_map(Map::outputs)
                    .map(|path| path.display().to_string())
                    .collect();
                list.push((
                    (number, outputs),
                    page.and_then(|map| claim(map, number, &mut claimed)),
                    skip,
                ));
            }
        }
        let tally = jobs::run(list, self.threads, console, |(line, outputs), ending| {
            let mut row = json!({"line": line, "ok": !matches!(ending, Ending::Failed(_)), "outputs": outputs});
            match ending {
                Ending::Made(report) => json!(report)
                    .as_object()
                    .into_iter()
                    .flatten()
                    .for_each(|(key, value)| row[key] = value.clone()),
                Ending::Skipped => row["skipped"] = true.into(),
                Ending::Failed(error) => {
                    console::error(format_args!(
                        "{}: line {line}: {error}",
                        self.jobs.display()
                    ));
                    row["error"] = error.to_string().into();
                }
            }
            console::print(row)
        })?;
        Ok(tally.finish(console))
    }
}

/// The job's map, and whether it asks to be skipped if its files exist.
fn parse(line: &str, parser: &mut clap::Command) -> maplabel::Result<(Map, bool)> {
    let Line { args } = serde_json::from_str(line).map_err(|error| {
        let fault = error.to_string().replace("at line 1 column", "at column");
        Error::usage(format!(
            "{fault}; a job looks like {{\"args\": [\"towns.shp\", \"-o\", \"map.png\"]}}, all \
             in quotes"
        ))
    })?;
    let render = parser
        .try_get_matches_from_mut(args)
        .and_then(|matches| Render::from_arg_matches(&matches))
        .map_err(|error| {
            let text = error.to_string();
            let fault = text
                .split("\n\nUsage")
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            Error::usage(fault.split_whitespace().collect::<Vec<_>>().join(" "))
        })?;
    let map = render.to_map()?;
    if render.uses_standard_input() || map.outputs().any(|path| path == Path::new("-")) {
        return Err(Error::usage(
            "a job cannot use standard input or output, which belong to the batch; name a file",
        ));
    }
    Ok((map, render.skip_existing))
}

/// Two jobs that wrote one file would leave whichever ended last.
fn claim(map: Map, line: usize, claimed: &mut HashMap<PathBuf, usize>) -> maplabel::Result<Map> {
    let paths: Vec<_> = map.outputs().map(identity).collect();
    if let Some((path, earlier)) = map
        .outputs()
        .zip(&paths)
        .find_map(|(path, absolute)| Some((path, claimed.get(absolute)?)))
    {
        return Err(Error::usage(format!(
            "{}: the job on line {earlier} writes this file too; choose another name",
            path.display()
        )));
    }
    claimed.extend(paths.into_iter().map(|path| (path, line)));
    Ok(map)
}

/// One spelling for all the names of a file that need not exist yet.
fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or(path.into());
    let in_real_folder = || {
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(absolute.file_name()?),
        )
    };
    let real = absolute
        .canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or(absolute);

    // The usual file systems of these two ignore letter case.
    if cfg!(any(windows, target_os = "macos")) {
        real.to_string_lossy().to_lowercase().into()
    } else {
        real
    }
}
