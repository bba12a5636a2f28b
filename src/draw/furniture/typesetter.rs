//! Sets the furniture's text, in the top labelled layer's fonts.

use std::sync::Arc;

use unicode_segmentation::UnicodeSegmentation;

use super::dimensions::TEXT_SIZE;
use crate::draw::list::{Pen, Text};
use crate::error::Result;
use crate::place::Align;
use crate::plane::Xy;
use crate::scene::{Appearance, StyledLayer};
use crate::style::{Color, MAX_LABEL_CHARACTERS, MapStyle, Theme, Typeface, tidy};
use crate::text::{Request, Typesetter};

/// A caption of more lines than this shrinks, as far as it stays easy to read.
const MOST_LINES: usize = 3;
const LEAST_SIZE: f64 = 11.0;

pub(super) struct PanelTypesetter<'a, 'b> {
    typesetter: &'a mut Typesetter<'b>,
    typeface: Typeface,
    pub color: Color,
    pub paper: Color,
    /// Of a legend's words, against which all but the title is set.
    pub size: f64,
}

impl<'a, 'b> PanelTypesetter<'a, 'b> {
    pub fn new(
        typesetter: &'a mut Typesetter<'b>,
        style: &MapStyle,
        layers: &[StyledLayer],
        looks: &[Appearance],
    ) -> Self {
        let top_layer = layers.iter().rev().find(|layer| layer.label.is_some());
        let typeface =
            top_layer.map(|layer| looks[usize::from(layer.first_look)].style.typeface.clone());
        let typeface = Typeface {
            italic: false,
            letter_spacing: 0.0,
            ..typeface.unwrap_or_default()
        };

        let color = Color::hex(match style.theme() {
            _ if style.background().is_dark() => 0xe8e8e4,
            Theme::Print => 0x000000,
            _ => 0x2a2d31,
        });
        Self {
            typesetter,
            typeface,
            color,
            paper: style.paper(),
            size: text_size(style, layers),
        }
    }

    pub fn write(
        &mut self,
        text: &str,
        size: f64,
        bold: bool,
        origin: Xy,
        align: Align,
    ) -> Result<Box<Text>> {
        let typeface = Typeface {
            size,
            weight: if bold { 700 } else { 400 },
            ..self.typeface.clone()
        };
        let pen = Pen {
            look: 0,
            color: self.color,
            halo: Color::NONE,
            halo_width: 0.0,
            typeface,
        };
        self.write_with(text, pen, origin, align)
    }

    pub fn write_with(
        &mut self,
        text: &str,
        pen: Pen,
        origin: Xy,
        align: Align,
    ) -> Result<Box<Text>> {
        // Wrapping adds a break here and there to a text that was within the limit.
        let text = tidy(text.chars().take(2 * MAX_LABEL_CHARACTERS).collect());
        let request = Request {
            text: &text,
            typeface: 0,
            may_stack: false,
            wrap: None,
        };
        let typeset = self.typesetter.set(&[&pen.typeface], &[request])?;

        let size = pen.typeface.size as f32;
        Ok(Box::new(Text {
            lines: typeset[0].block(false).into(),
            origin,
            align,
            size,
            pen: Arc::new(pen),
            pose: None,
        }))
    }

    /// In a quieter colour, for what explains and is not read first.
    pub fn muted(&self, text: Box<Text>) -> Box<Text> {
        repainted(text, self.color.mix(self.paper, 0.25), 0.0, Color::NONE)
    }

    /// For words that lie on the map with no panel under them.
    pub fn with_halo(&self, text: Box<Text>) -> Box<Text> {
        let color = text.pen.color;
        repainted(text, color, 1.25, self.paper.faded(0.8))
    }

    /// Breaks the text into lines that are no wider than `room`.
    pub fn wrap(&mut self, text: &str, mut size: f64, bold: bool, room: f64) -> Result<Box<Text>> {
        let whole = self.write(text, size, bold, [0.0; 2], Align::Left)?;
        if whole.ink().width() <= room {
            return Ok(whole);
        }

        let paragraphs: Vec<_> = whole
            .lines
            .iter()
            .map(|line| self.pieces(&line.text, bold, room / size))
            .collect::<Result<_>>()?;
        let lines_at = |ems: f64| {
            paragraphs
                .iter()
                .flat_map(|pieces| fill_lines(pieces, ems))
                .collect::<Vec<_>>()
        };
        while lines_at(room / size).len() > MOST_LINES.max(paragraphs.len()) && size > LEAST_SIZE {
            size = (size * 0.9).floor().max(LEAST_SIZE);
        }

        // The narrowest measure that takes no more lines, so that no word is left alone on the
        // last.
        let mut ems = room / size;
        let count = lines_at(ems).len();
        while ems > 1.0 && lines_at(0.97 * ems).len() == count {
            ems *= 0.97;
        }
        self.write(&lines_at(ems).join("\n"), size, bold, [0.0; 2], Align::Left)
    }

    /// The words, each with the space after it and its width in ems. One that is wider than `most`
    /// is cut up.
    fn pieces<'t>(&mut self, text: &'t str, bold: bool, most: f64) -> Result<Vec<(&'t str, f64)>> {
        let typeface = Typeface {
            weight: if bold { 700 } else { 400 },
            ..self.typeface.clone()
        };

        let mut pieces = Vec::new();
        for (word, width) in self.measure(text.split_inclusive(' ').collect(), &typeface)? {
            if width > most {
                pieces.extend(self.measure(word.graphemes(true).collect(), &typeface)?);
            } else {
                pieces.push((word, width));
            }
        }
        Ok(pieces)
    }

    /// Each piece with its width in ems.
    fn measure<'t>(
        &mut self,
        pieces: Vec<&'t str>,
        typeface: &Typeface,
    ) -> Result<Vec<(&'t str, f64)>> {
        let requests: Vec<_> = pieces
            .iter()
            .map(|text| Request {
                text,
                typeface: 0,
                may_stack: false,
                wrap: None,
            })
            .collect();
        let typeset = self.typesetter.set(&[typeface], &requests)?;
        let widths = typeset
            .into_iter()
            .map(|set| f64::from(set.block(false)[0].advance));
        Ok(pieces.iter().copied().zip(widths).collect())
    }
}

fn repainted(mut text: Box<Text>, color: Color, halo_width: f32, halo: Color) -> Box<Text> {
    text.pen = Arc::new(Pen {
        look: 0,
        color,
        halo,
        halo_width,
        typeface: text.pen.typeface.clone(),
    });
    text
}

/// The notes of a laid-out page or a thematic map are read first, and grow with the page.
fn text_size(style: &MapStyle, layers: &[StyledLayer]) -> f64 {
    let mut scales = layers.iter().flat_map(|layer| &layer.colors);
    if style.margin().is_some() || scales.any(|scale| scale.classes().is_some()) {
        (6.0 + style.size.width / 200.0)
            .round()
            .clamp(TEXT_SIZE, 2.0 * TEXT_SIZE)
    } else {
        TEXT_SIZE
    }
}

/// Puts as many pieces on each line as fit into `most` ems.
fn fill_lines(pieces: &[(&str, f64)], most: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut used = 0.0;
    for (piece, width) in pieces {
        used += width;
        match lines.last_mut() {
            Some(line) if used <= most => line.push_str(piece),
            _ => {
                lines.push((*piece).into());
                used = *width;
            }
        }
    }
    lines
}
