//! What the rest of the program may know of a format: its names and its abilities.

/// The plain facts of one format. The registry has one for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub title: &'static str,
    /// The extensions and other words that choose it, the usual extension first.
    pub names: &'static [&'static str],
    /// What a file can begin with. For a binary format this overrules the file's extension.
    pub signatures: &'static [&'static [u8]],
    /// The extensions of the files beside it that its reader needs.
    pub sidecars: &'static [&'static str],
    pub abilities: &'static [Ability],
}

/// What sets formats apart. Other modules ask for these, and never which format it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ability {
    /// It is text, which people edit and which has no sure signature.
    Text,
    /// Each line is a feature, so it can be read as it arrives, and an empty file is an empty
    /// layer.
    FeatureALine,
    /// It is cells alone: the position is in columns, it names no CRS, and spreadsheets open it.
    Cells,
    /// Each feature brings its own fields, so the schema is whole only after the last.
    GrowingSchema,
    /// Its standard asks for longitude and latitude in WGS 84.
    DefaultsToWgs84,
    /// A feature's id has a place of its own, and needs no field.
    OwnIds,
    /// Its text is always UTF-8.
    OnlyUtf8,
    /// A layer holds points, or lines, or polygons.
    OneGeometryKind,
    /// A layer is the file together with its sidecars.
    SeveralFiles,
    /// A file can hold several layers, which `--layer` chooses from.
    SeveralLayers,
    /// It holds files of other formats.
    Archive,
    /// It is text in a zip archive, and so begins as any archive does.
    Zipped,
    /// It can have a spatial index.
    Index,
    /// It gets one unless it is told not to.
    IndexByDefault,
    /// A layer can be added to a file, and the others stay.
    GainsLayers,
    /// It is not written.
    ReadOnly,
    /// It keeps a layer's QGIS style inside.
    StyleInside,
}

impl Format {
    pub fn has(self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    /// Whether this is one of its names or its title, in any letter case.
    pub fn is_named(self, name: &str) -> bool {
        let name = name.trim_start_matches('.');
        self.title.eq_ignore_ascii_case(&name.replace('-', " "))
            || self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    pub fn starts(self, head: &[u8]) -> bool {
        self.signatures
            .iter()
            .any(|signature| head.starts_with(signature))
    }
}
