//! The table in which QGIS looks for a layer's style.

use rusqlite::Connection;

use super::database::has_table;
use super::{LAST_CHANGE, STYLES_TABLE};

const STYLE_NAME: &str = "maplabel";

/// Our style becomes the layer's default, unless the user has saved one as that.
pub(super) fn add_style(database: &Connection, table: &str, style: &str) -> rusqlite::Result<()> {
    if !has_table(database, STYLES_TABLE)? {
        database.execute_batch(include_str!("styles.sql"))?;
        let list = "INSERT INTO gpkg_contents (table_name, data_type, last_change) VALUES (?, \
             'attributes', ?)";
        database.execute(list, [STYLES_TABLE, LAST_CHANGE])?;
    }

    let insert = "
        INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
                                  styleName, styleQML, useAsDefault, description, update_time)
        SELECT '', '', ?1, column_name, ?2, ?3,
            NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = ?1 AND useAsDefault),
            'The labels as maplabel placed them', ?4
        FROM gpkg_geometry_columns
        WHERE table_name = ?1
          AND NOT EXISTS (SELECT 1 FROM layer_styles WHERE f_table_name = ?1 AND styleName = ?2)";
    database
        .execute(insert, [table, STYLE_NAME, style, LAST_CHANGE])
        .map(drop)
}
