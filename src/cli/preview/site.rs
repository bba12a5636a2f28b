//! What the preview serves: a page, one archive, its style and fonts, and perhaps MapLibre.
//!
//! A request's path is only ever compared with names that are known, so none leads to another file.
//! Each file is read when it is asked for, so a reload shows tiles that were made anew.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use oxhttp::model::header::{self, HeaderName};
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::range::{Wanted, wanted};
use crate::tiles::{font_folder, in_url, style_path};
use crate::{Error, Result, read_text};

const PUBLIC_MAPLIBRE: &str = "https://unpkg.com/maplibre-gl@6.22.0/dist";
const MAPLIBRE_FILES: [(&str, &str); 4] = [
    ("maplibre-gl.mjs", SCRIPT),
    ("maplibre-gl-worker.mjs", SCRIPT),
    ("maplibre-gl-shared.mjs", SCRIPT),
    ("maplibre-gl.css", "text/css"),
];
const SCRIPT: &str = "text/javascript";
const HTML: &str = "text/html; charset=utf-8";
const BYTES: &str = "application/octet-stream";
/// A longer answer is sent as it is read, and so with no length.
const MOST_IN_MEMORY: u64 = 64 << 20;

pub struct Site {
    archive: PathBuf,
    /// The folder that has its files.
    maplibre: Option<PathBuf>,
}

impl Site {
    /// Fails for what would only show as a blank page.
    pub fn new(archive: PathBuf, maplibre: Option<PathBuf>) -> Result<Self> {
        let mut start = Vec::new();
        let read = File::open(&archive).and_then(|file| file.take(8).read_to_end(&mut start));
        read.map_err(|error| Error::reading(&archive, &error))?;
        if start != b"PMTiles\x03" {
            let fault = "it is not a PMTiles archive of version 3; make one with `maplabel tiles`";
            return Err(Error::data(fault).at(archive.display()));
        }

        let site = Self {
            archive,
            maplibre: maplibre.as_deref().map(find_maplibre).transpose()?,
        };
        site.style()?;
        Ok(site)
    }

    /// The style, with this server's addresses whatever `--base-url` it was made for; and the names
    /// of its font files.
    fn style(&self) -> Result<(Value, Vec<String>)> {
        let path = style_path(&self.archive);
        let remedy = "`maplabel tiles` writes the style beside the archive";
        if !path.exists() {
            return Err(Error::data(format!(
                "{}: it is missing; {remedy}",
                path.display()
            )));
        }
        let mut style: Value = serde_json::from_str(&read_text(&path)?).map_err(|error| {
            Error::data(format!(
                "{}: it is not JSON: {error}; {remedy}",
                path.display()
            ))
        })?;

        let sources = style.get_mut("sources").and_then(Value::as_object_mut);
        for url in sources
            .into_iter()
            .flatten()
            .filter_map(|(_, source)| source.get_mut("url"))
        {
            if url
                .as_str()
                .is_some_and(|url| url.starts_with("pmtiles://"))
            {
                *url = format!("pmtiles://{}", in_url(&name_of(&self.archive))).into();
            }
        }

        let mut files = Vec::new();
        let fonts = style.get_mut("font-faces").and_then(Value::as_object_mut);
        let faces = fonts
            .into_iter()
            .flatten()
            .filter_map(|(_, faces)| faces.as_array_mut());
        for url in faces.flatten().filter_map(|face| face.get_mut("url")) {
            let file = url
                .as_str()
                .and_then(|url| url.rsplit('/').next())
                .unwrap_or_default()
                .to_owned();
            if file.ends_with(".ttf") && in_url(&file) == file {
                *url = format!("{}/{file}", in_url(&name_of(&font_folder(&self.archive)))).into();
                files.push(file);
            }
        }
        Ok((style, files))
    }

    pub fn answer(&self, request: &Request<Body>) -> Response<Body> {
        // Another site can point a name of its own at this machine, and would then be let read.
        if !matches!(request.uri().host(), Some("127.0.0.1" | "localhost")) {
            return refusal(StatusCode::FORBIDDEN);
        }
        if request.method() != Method::GET {
            return with_header(
                refusal(StatusCode::METHOD_NOT_ALLOWED),
                header::ALLOW,
                "GET",
            );
        }

        let path = percent_decode_str(request.uri().path()).decode_utf8_lossy();
        let found = match path.strip_prefix('/').unwrap_or_default() {
            "" | "index.html" => Some(response(HTML, self.page().into())),
            "preview.js" => Some(response(SCRIPT, include_str!("preview.js").into())),
            name if name == name_of(&style_path(&self.archive)) => {
                let style = self.style().ok();
                style.map(|(style, _)| response("application/json", style.to_string().into()))
            }
            name => self
                .file(name)
                .and_then(|(path, kind)| file_response(&path, kind, request).ok()),
        };
        found.unwrap_or_else(|| refusal(StatusCode::NOT_FOUND))
    }

    fn page(&self) -> String {
        let maplibre = if self.maplibre.is_some() {
            "/maplibre"
        } else {
            PUBLIC_MAPLIBRE
        };
        let style = in_url(&name_of(&style_path(&self.archive)));
        include_str!("page.html")
            .replace("{maplibre}", maplibre)
            .replace("{style}", &style)
    }

    /// With its media type.
    fn file(&self, name: &str) -> Option<(PathBuf, &'static str)> {
        if name == name_of(&self.archive) {
            return Some((self.archive.clone(), BYTES));
        }

        let (folder, name) = name.split_once('/')?;
        let fonts = font_folder(&self.archive);
        if folder == name_of(&fonts) {
            let (_, files) = self.style().ok()?;
            let path = fonts.join(files.into_iter().find(|file| file == name)?);
            // A link in a folder that came from elsewhere could lead anywhere.
            return fs::symlink_metadata(&path)
                .ok()?
                .is_file()
                .then_some((path, "font/ttf"));
        }
        let (file, kind) = MAPLIBRE_FILES
            .into_iter()
            .find(|(file, _)| folder == "maplibre" && *file == name)?;
        Some((self.maplibre.as_ref()?.join(file), kind))
    }
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The user may name the package, its `dist`, or a folder above it.
fn find_maplibre(folder: &Path) -> Result<PathBuf> {
    let places = [
        "",
        "dist",
        "maplibre-gl/dist",
        "node_modules/maplibre-gl/dist",
    ]
    .map(|inner| folder.join(inner));
    let found = places
        .into_iter()
        .find(|place| place.join(MAPLIBRE_FILES[0].0).is_file());
    found.ok_or_else(|| {
        Error::usage(format!(
            "--maplibre {}: there is no maplibre-gl.mjs in it; run `npm install maplibre-gl@6`, \
             and name node_modules/maplibre-gl",
            folder.display()
        ))
    })
}

fn file_response(
    path: &Path,
    kind: &'static str,
    request: &Request<Body>,
) -> io::Result<Response<Body>> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let range = request
        .headers()
        .get(header::RANGE)
        .and_then(|range| range.to_str().ok());
    let (status, part) = match wanted(range.unwrap_or_default(), length) {
        Wanted::Whole => (StatusCode::OK, 0..length),
        Wanted::Part(part) => (StatusCode::PARTIAL_CONTENT, part),
        Wanted::Nothing => {
            let refusal = refusal(StatusCode::RANGE_NOT_SATISFIABLE);
            return Ok(with_header(
                refusal,
                header::CONTENT_RANGE,
                &format!("bytes */{length}"),
            ));
        }
    };

    file.seek(SeekFrom::Start(part.start))?;
    let mut reader = file.take(part.end - part.start);
    let body = if reader.limit() > MOST_IN_MEMORY {
        Body::from_read(reader)
    } else {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        bytes.into()
    };

    let mut answer = with_header(response(kind, body), header::ACCEPT_RANGES, "bytes");
    *answer.status_mut() = status;
    if status == StatusCode::PARTIAL_CONTENT {
        let range = format!("bytes {}-{}/{length}", part.start, part.end - 1);
        answer = with_header(answer, header::CONTENT_RANGE, &range);
    }
    Ok(answer)
}

fn response(kind: &'static str, body: Body) -> Response<Body> {
    let headers = [
        (header::CONTENT_TYPE, kind),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    let add = |response, (name, value)| with_header(response, name, value);
    headers.into_iter().fold(Response::new(body), add)
}

fn refusal(status: StatusCode) -> Response<Body> {
    let mut refusal = response("text/plain", status.to_string().into());
    *refusal.status_mut() = status;
    refusal
}

fn with_header(mut response: Response<Body>, name: HeaderName, value: &str) -> Response<Body> {
    response
        .headers_mut()
        .extend(HeaderValue::from_str(value).map(|value| (name, value)));
    response
}
