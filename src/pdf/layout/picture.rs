//! PNG and JPEG pictures.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageResult, Rgba};

use super::typesetter::Typesetter;
use crate::error::Problem;
use crate::markup::Element;
use crate::pdf::scene::{Draw, Figure, Item, Picture};
use crate::picture::{self, JPEG, JPEG_QUALITY, MAX_SIDE};

const POINTS_PER_PIXEL: f32 = 0.75;
/// The most of a page's height that a picture takes, which leaves room for a heading and a caption.
const TALLEST_SHARE: f32 = 0.8;

/// A picture within its `width` and `height` attributes and the space at hand, with its proportions kept.
pub fn set(setter: &mut Typesetter, element: &Element, room: f32) -> Figure {
    let picture = match decode(source(element)) {
        Ok(picture) => picture,
        Err(error) => {
            let name = element.attribute("alt").unwrap_or("");
            let message = format!("the picture \"{name}\" cannot be read: {error}");
            let hint = format!("save it as PNG or JPEG, at most {MAX_SIDE} pixels a side");
            setter
                .problems
                .push(Problem::new(message, hint).in_markup(format!("alt=\"{name}\"")));
            return Figure::default();
        }
    };
    let (across, down) = (picture.width as f32, picture.height as f32);
    let asked = |name, own: f32| {
        let pixels = element.attribute(name)?.parse::<u16>().ok()?;
        Some(f32::from(pixels.max(1)) * POINTS_PER_PIXEL / own)
    };
    let scale = asked("width", across)
        .into_iter()
        .chain(asked("height", down))
        .reduce(f32::min)
        .unwrap_or(POINTS_PER_PIXEL)
        .min(room / across)
        .min(TALLEST_SHARE * setter.page_height / down);
    let (width, height) = (across * scale, down * scale);
    let index = setter.pictures.len();
    if !setter.is_measuring() {
        setter.pictures.push(picture);
        if element.has_class("logo") {
            setter.logo = Some(index);
        }
    }
    Figure {
        width,
        ascent: height,
        descent: 0.0,
        items: vec![Item::at(
            0.0,
            -height,
            Draw::Picture {
                index,
                width,
                height,
            },
        )],
    }
}

/// The bytes of a `data:` source. One that is not Base64 gives none, which the decoder refuses.
fn source(element: &Element) -> Vec<u8> {
    let encoded = element
        .attribute("src")
        .and_then(|source| source.split_once(";base64,"));
    encoded
        .and_then(|(_, text)| BASE64_STANDARD.decode(text).ok())
        .unwrap_or_default()
}

fn decode(bytes: Vec<u8>) -> ImageResult<Picture> {
    let mut decoder = picture::decoder(&bytes)?;
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    let (width, height) = (image.width(), image.height());
    let is_jpeg = picture::media_type(&bytes) == Some(JPEG);
    if picture::is_plain_jpeg(&bytes) {
        return Ok(Picture {
            width,
            height,
            is_grey: picture::jpeg_components(&bytes) == Some(1),
            is_jpeg,
            data: bytes,
        });
    }
    let mut data: Vec<u8> = image.into_rgba8().pixels().flat_map(on_white).collect();
    if is_jpeg {
        let samples = std::mem::take(&mut data);
        JpegEncoder::new_with_quality(&mut data, JPEG_QUALITY).encode(
            &samples,
            width,
            height,
            ExtendedColorType::Rgb8,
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

/// Pictures only ever stand on white paper, so transparency is mixed away.
fn on_white(&Rgba([red, green, blue, opacity]): &Rgba<u8>) -> [u8; 3] {
    [red, green, blue].map(|level| 255 - (u32::from(255 - level) * u32::from(opacity) / 255) as u8)
}
