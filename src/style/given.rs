//! The settings that were given, as text. `auto` fills in the others, and `save-map` writes them.

/// Who gave a setting, and for what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The user, for the whole map or for every layer that it fits.
    ForAll,
    /// The user, for this very layer.
    Own,
    /// `auto`, for this very layer or for the map.
    Chosen,
}

#[derive(Clone, Debug)]
pub(crate) struct GivenSetting {
    pub key: &'static str,
    pub value: String,
    pub origin: Origin,
}

/// The last value of each setting, in the order given.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given(Vec<GivenSetting>);

impl Given {
    pub fn note(&mut self, key: &'static str, value: &str, origin: Origin) {
        self.0.retain(|given| given.key != key);
        self.0.push(GivenSetting {
            key,
            value: value.into(),
            origin,
        });
    }

    pub fn get(&self, key: &str) -> Option<&GivenSetting> {
        self.0.iter().find(|given| given.key == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = &GivenSetting> {
        self.0.iter()
    }

    /// Those that `auto` filled in.
    pub fn chosen(&self) -> impl Iterator<Item = &GivenSetting> {
        self.iter().filter(|given| given.origin == Origin::Chosen)
    }
}
