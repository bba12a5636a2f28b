//! The `batch` command.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::{Args, FromArgMatches};
use serde::Deserialize;
use serde_json::{Value, json};

use super::arguments::thread_count;
use super::console::{self, Console};
use super::jobs::{self, Job, Outcome};
use super::render::Render;
use crate::{Error, Map};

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

/// What a line asks for.
struct Request {
    map: Map,
    skip_existing: bool,
}

/// How a job is named in its row of output.
struct JobName {
    line: usize,
    outputs: Vec<String>,
}

impl Batch {
    pub fn run(self, console: Console) -> crate::Result<u8> {
        let text = crate::read_text(&self.jobs)?;
        let mut requests = parse_lines(&text);

        let maps = requests
            .iter_mut()
            .filter_map(|(_, request)| Some(&mut request.as_mut().ok()?.map));
        Map::share(maps);

        let list = self.plan(requests);
        let tally = jobs::run(list, self.threads, console, |name, outcome| {
            self.print_row(name, outcome)
        })?;
        Ok(tally.finish(console))
    }

    /// One job for each page of each request. A bad line is a job that fails in its turn.
    fn plan(&self, requests: Vec<(usize, crate::Result<Request>)>) -> Vec<Job<JobName>> {
        let mut claimed = HashMap::new();
        let mut list = Vec::new();
        for (line, request) in requests {
            let skip_existing =
                self.skip_existing || request.as_ref().is_ok_and(|request| request.skip_existing);
            let pages = match request.and_then(|request| request.map.pages()) {
                Ok(pages) => pages.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            };

            for page in pages {
                let outputs = page
                    .iter()
                    .flat_map(Map::outputs)
                    .map(|path| path.display().to_string())
                    .collect();
                list.push(Job {
                    name: JobName { line, outputs },
                    map: page.and_then(|map| claim(map, line, &mut claimed)),
                    skip_existing,
                });
            }
        }
        list
    }

    fn print_row(&self, name: JobName, outcome: &Outcome) -> crate::Result<()> {
        let JobName { line, outputs } = name;
        let ok = !matches!(outcome, Outcome::Failed(_));
        let mut row = json!({"line": line, "ok": ok, "outputs": outputs});

        match outcome {
            Outcome::Made(report) => {
                if let Value::Object(figures) = json!(report) {
                    for (key, value) in figures {
                        row[key] = value;
                    }
                }
            }
            Outcome::Skipped => row["skipped"] = true.into(),
            Outcome::Failed(error) => {
                let file = self.jobs.display();
                console::error(format_args!("{file}: line {line}: {error}"));
                row["error"] = error.to_string().into();
            }
        }
        console::print(row)
    }
}

/// The request of each line that is not blank, with the line's number.
fn parse_lines(text: &str) -> Vec<(usize, crate::Result<Request>)> {
    let mut parser = render_parser();
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty())
        .map(|(number, line)| (number, parse(line, &mut parser)))
        .collect()
}

/// Also takes `--quiet`, to no effect, so that any `render` call can be copied into a job.
fn render_parser() -> clap::Command {
    let quiet = clap::Arg::new("quiet")
        .short('q')
        .long("quiet")
        .action(clap::ArgAction::SetTrue);
    Render::augment_args(clap::Command::new("render"))
        .no_binary_name(true)
        .disable_help_flag(true)
        .arg(quiet)
}

fn parse(line: &str, parser: &mut clap::Command) -> crate::Result<Request> {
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
        .map_err(|error| Error::usage(on_one_line(&error)))?;

    let map = render.to_map()?;
    if render.uses_standard_input() || map.outputs().any(|path| path == Path::new("-")) {
        return Err(Error::usage(
            "a job cannot use standard input or output, which belong to the batch; name a file",
        ));
    }
    Ok(Request {
        map,
        skip_existing: render.skip_existing,
    })
}

/// Clap's message, without its prefix and its usage text.
fn on_one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let fault = text.split("\n\nUsage").next().unwrap_or_default();
    let words: Vec<_> = fault
        .trim_start_matches("error: ")
        .split_whitespace()
        .collect();
    words.join(" ")
}

/// Two jobs that wrote one file would leave whichever ended last.
fn claim(map: Map, line: usize, claimed: &mut HashMap<PathBuf, usize>) -> crate::Result<Map> {
    let paths: Vec<_> = map.outputs().map(identity).collect();
    for (path, absolute) in map.outputs().zip(&paths) {
        if let Some(earlier) = claimed.get(absolute) {
            return Err(Error::usage(format!(
                "{}: the job on line {earlier} writes this file too; choose another name",
                path.display()
            )));
        }
    }

    claimed.extend(paths.into_iter().map(|path| (path, line)));
    Ok(map)
}

/// One spelling for all the names of a file that need not exist yet.
fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or(path.into());
    let real = absolute
        .canonicalize()
        .ok()
        .or_else(|| in_real_folder(&absolute))
        .unwrap_or(absolute);

    // The usual file systems of these two ignore letter case.
    if cfg!(any(windows, target_os = "macos")) {
        real.to_string_lossy().to_lowercase().into()
    } else {
        real
    }
}

fn in_real_folder(path: &Path) -> Option<PathBuf> {
    let folder = path.parent()?.canonicalize().ok()?;
    Some(folder.join(path.file_name()?))
}
