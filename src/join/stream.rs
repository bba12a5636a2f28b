//! Joins a table to a layer that is too large to hold.
//!
//! Whether a key is doubtful depends on all the others, so the layer is read twice. Only one that
//! comes down a pipe is kept in memory instead.

use std::path::Path;

use super::table::{Join, JoinTable, KeyList};
use crate::error::{Result, Warnings};
use crate::format::{Header, ReadOptions, read_features};
use crate::layer::Feature;
use crate::staging::is_standard_stream;
use crate::text_file::shown_input;

type Visit<'a> = &'a mut dyn FnMut(&Header, Feature) -> Result<()>;

/// Like [`read_features`], but each feature has the table's columns too.
pub(crate) fn read_joined(
    path: &Path,
    options: &ReadOptions,
    join: &Join,
    warnings: &mut Warnings,
    visit: Visit,
) -> Result<Header> {
    let table = JoinTable::read(join, warnings)?;
    let name = shown_input(path).display().to_string();
    let is_pipe = is_standard_stream(path) || !path.is_file();

    // A schema may grow, so the key's field is sought until it turns up.
    let (mut keys, mut held) = (KeyList::default(), Vec::new());
    let (mut sought_in, mut field) = (None, None);
    let mut header = read_features(path, options, warnings, &mut |header, feature| {
        let size = Some((header.schema.fields.len(), header.schema.id.is_some()));
        if sought_in != size {
            sought_in = size;
            let found = table.key_fields(&header.schema, &name);
            field = found.ok().map(|[field, _]| field);
        }
        keys.add(feature.value(field.unwrap_or(usize::MAX)));
        held.extend(is_pipe.then_some((header.line, feature)));
        Ok(())
    })?;

    let fields = table.key_fields(&header.schema, &name)?;
    let joined = table.join((&name, &header.schema), fields, &keys, warnings);
    header.schema.clone_from(&joined.schema);
    header.count = 0;

    let mut pass_on = |line: Option<u64>, mut feature: Feature| {
        (header.count, header.line) = (header.count + 1, line);
        joined.complete(&mut feature);
        visit(&header, feature)
    };
    if is_pipe {
        held.into_iter()
            .try_for_each(|(line, feature)| pass_on(line, feature))?;
    } else {
        read_features(path, options, warnings, &mut |own, feature| {
            pass_on(own.line, feature)
        })?;
    }
    Ok(header)
}
