//! PNG and JPEG pictures.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::jpeg::{JpegDecoder, JpegEncoder};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult};

use super::flow::Setter;
use super::scene::{Draw, Figure, Item};
use crate::error::Problem;
use crate::markup::Element;
use crate::picture::MAX_SIDE;

const POINTS_PER_PIXEL: f32 = 0.75;

/// Samples ready to embed.
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub is_grey: bool,
    pub is_jpeg: bool,
    pub data: Vec<u8>,
}

/// The media type of a picture that can be set.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    let format = image::guess_format(bytes)
        .ok()
        .filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
    format.map(|format| format.to_mime_type())
}

/// How many colour components a JPEG has, from its frame header.
fn jpeg_components(bytes: &[u8]) -> Option<u8> {
    let mut at = 2;
    while !matches!(bytes.get(at..at + 2)?, [0xff, 0xc0..=0xc2]) {
        at += 2 + usize::from(u16::from_be_bytes([
            *bytes.get(at + 2)?,
            *bytes.get(at + 3)?,
        ]));
    }
    bytes.get(at + 9).copied()
}

/// Whether a picture goes into the PDF byte for byte: an upright JPEG in grey or RGB.
pub fn is_embedded_as_is(bytes: &[u8]) -> bool {
    let orientation =
        || JpegDecoder::new(Cursor::new(bytes)).and_then(|mut decoder| decoder.orientation());
    let is_jpeg =
        media_type(bytes) == Some("image/jpeg") && matches!(jpeg_components(bytes), Some(1 | 3));
    is_jpeg && orientation().is_ok_and(|orientation| orientation == Orientation::NoTransforms)
}

fn decode(bytes: Vec<u8>) -> ImageResult<Picture> {
    let mut reader = ImageReader::new(Cursor::new(&bytes)).with_guessed_format()?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    reader.limits(limits);
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    let mut decoder = reader.into_decoder()?;
    let (orientation, (width, height)) = (decoder.orientation()?, decoder.dimensions());
    let mut image = DynamicImage::from_decoder(decoder)?;
    if is_embedded_as_is(&bytes) {
        return Ok(Picture {
            width,
            height,
            is_grey: jpeg_components(&bytes) == Some(1),
            is_jpeg,
            data: bytes,
        });
    }
    image.apply_orientation(orientation);
    let (width, height) = (image.width(), image.height());
    // Pictures only ever stand on white paper, so transparency is mixed away.
    let on_white = |pixel: &image::Rgba<u8>| {
        [0, 1, 2].map(|channel| {
            255 - (u32::from(255 - pixel[channel]) * u32::from(pixel[3]) / 255) as u8
        })
    };
    let mut data: Vec<u8> = image.into_rgba8().pixels().flat_map(on_white).collect();
    if is_jpeg {
        let samples = std::mem::take(&mut data);
        JpegEncoder::new_with_quality(&mut data, 88).encode(
            &samples,
            width,
            height,
            image::ExtendedColorType::Rgb8,
        )?;
    }
    Ok(Picture {
        width,
        height,
        is_grey: false,
        is_jpeg,
        data,
    })
}

impl Setter<'_> {
    /// A picture within its `width` and `height` attributes and the space at hand, with its proportions kept.
    pub(super) fn picture(&mut self, element: &Element, room: f32) -> Figure {
        let encoded = element
            .attribute("src")
            .and_then(|source| source.split_once(";base64,"));
        let bytes = encoded
            .and_then(|(_, text)| BASE64_STANDARD.decode(text).ok())
            .unwrap_or_default();
        let picture = match decode(bytes) {
            Ok(picture) => picture,
            Err(error) => {
                let message = format!(
                    "the picture \"{}\" cannot be read: {error}",
                    element.attribute("alt").unwrap_or("")
                );
                self.problems.push(Problem::new(
                    message,
                    format!("save it as PNG or JPEG, at most {MAX_SIDE} pixels a side"),
                ));
                return Figure::default();
            }
        };
        let asked = |name| {
            element
                .attribute(name)?
                .parse::<u16>()
                .ok()
                .map(|pixels| f32::from(pixels.max(1)) * POINTS_PER_PIXEL)
        };
        let (across, down) = (picture.width as f32, picture.height as f32);
        let wanted = [
            asked("width").map(|width| width / across),
            asked("height").map(|height| height / down),
        ];
        let scale = wanted
            .into_iter()
            .flatten()
            .reduce(f32::min)
            .unwrap_or(POINTS_PER_PIXEL);
        let scale = scale.min(room / across).min(0.8 * self.page_height / down);
        let (width, height, index) = (across * scale, down * scale, self.pictures.len());
        if self.measured.is_none() {
            self.pictures.push(picture);
        }
        Figure {
            width,
            ascent: height,
            descent: 0.0,
            items: vec![Item {
                x: 0.0,
                y: -height,
                tag: None,
                draw: Draw::Picture {
                    index,
                    width,
                    height,
                },
            }],
        }
    }
}
