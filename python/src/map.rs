//! A map to be made, and a placed one.

use std::path::PathBuf;

use maplabel::{Layer, Report, Setting, TileOptions};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::work::{exception, features, to_json, work};

/// Each key with its values.
type Settings = Vec<(String, Vec<String>)>;

/// A report as JSON, its summary, and whether `require-all` is met.
type Reported = (String, String, bool);

fn reported(report: &Report) -> maplabel::Result<Reported> {
    Ok((to_json(report)?, report.to_string(), report.satisfied))
}

/// The name of each setting, and what its value is.
#[pyfunction]
pub fn settings() -> Vec<(&'static str, &'static str)> {
    Setting::all()
        .map(|setting| (setting.name, setting.value))
        .collect()
}

#[pyclass(module = "maplabel._native")]
pub struct Map(maplabel::Map);

#[pymethods]
impl Map {
    #[new]
    fn new(file: Option<PathBuf>) -> PyResult<Self> {
        let map = file.map_or(Ok(maplabel::Map::new()), maplabel::Map::open);
        map.map(Self).map_err(exception)
    }

    fn add_file(
        &mut self,
        path: PathBuf,
        name: Option<String>,
        settings: Settings,
    ) -> PyResult<()> {
        let layer = Layer::new(path);
        match name {
            Some(name) => self.add(layer.named(name), settings),
            None => self.add(layer, settings),
        }
    }

    fn add_features(
        &mut self,
        py: Python,
        name: &str,
        lines: PyBackedStr,
        settings: Settings,
    ) -> PyResult<()> {
        let layer = work(py, || Layer::from_features(name, features(&lines)?))?;
        self.add(layer, settings)
    }

    fn add_inset(&mut self, settings: Vec<(String, String)>) -> PyResult<()> {
        let pairs = settings.iter().map(|(key, value)| (key.as_str(), value));
        self.0.add_inset(pairs).map(drop).map_err(exception)
    }

    fn set(&mut self, settings: Settings) -> PyResult<()> {
        for (key, values) in settings {
            self.0.set_list(&key, values).map_err(exception)?;
        }
        Ok(())
    }

    fn is_atlas(&self) -> bool {
        self.0.is_atlas()
    }

    /// Also writes the files that the settings name.
    fn place(&self, py: Python) -> PyResult<(Placement, Reported)> {
        work(py, || {
            let (placement, report) = self.0.place_and_write()?;
            Ok((Placement(placement), reported(&report)?))
        })
    }

    /// Gives the report as JSON.
    fn tiles(
        &self,
        py: Python,
        min_zoom: u8,
        max_zoom: u8,
        base_url: Option<String>,
    ) -> PyResult<String> {
        let mut options = TileOptions::default();
        (options.min_zoom, options.max_zoom, options.base_url) = (min_zoom, max_zoom, base_url);
        work(py, || to_json(&self.0.tiles(&options)?))
    }

    fn render_pages(&self, py: Python) -> PyResult<Vec<Reported>> {
        work(py, || {
            let pages = self.0.pages()?.into_iter();
            pages.map(|page| reported(&page.render()?)).collect()
        })
    }
}

impl Map {
    fn add(&mut self, mut layer: Layer, settings: Settings) -> PyResult<()> {
        for (key, values) in settings {
            layer = layer.with_list(&key, values).map_err(exception)?;
        }
        self.0.add(layer);
        Ok(())
    }
}

#[pyclass(module = "maplabel._native", frozen)]
pub struct Placement(maplabel::Placement);

#[pymethods]
impl Placement {
    fn write(&self, py: Python, paths: Vec<PathBuf>) -> PyResult<Reported> {
        work(py, || reported(&self.0.write(paths)?))
    }

    fn picture(&self, py: Python, format: &str) -> PyResult<Vec<u8>> {
        work(py, || self.0.picture(format))
    }

    fn anchors(&self, py: Python) -> PyResult<(String, Vec<String>)> {
        work(py, || self.0.anchors())
    }
}
