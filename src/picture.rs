//! Pictures as a report publishes them: upright, no larger than print needs, and with no metadata.

use std::io::Cursor;

use image::codecs::jpeg::{JpegDecoder, JpegEncoder};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult};

/// The most pixels on either side of a picture that is read.
pub const MAX_SIDE: u32 = 12_000;
/// A page's width at over 300 pixels to the inch.
const PRINT_SIDE: u32 = 2_400;
pub const JPEG: &str = "image/jpeg";
pub const JPEG_QUALITY: u8 = 88;
const PNG_SIGNATURE_BYTES: usize = 8;

/// A picture that cannot be read comes back empty, so that nothing unseen is published and the typesetter names it.
pub fn publishable(bytes: &[u8]) -> Vec<u8> {
    clean(bytes).unwrap_or_default()
}

/// The media type of a picture that can be set.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    let format = image::guess_format(bytes)
        .ok()
        .filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
    format.map(|format| format.to_mime_type())
}

/// How many colour components a JPEG has, from its frame header.
pub fn jpeg_components(bytes: &[u8]) -> Option<u8> {
    let mut at = 2;
    while !matches!(bytes.get(at..at + 2)?, [0xff, 0xc0..=0xc2]) {
        at += 2 + usize::from(u16::from_be_bytes([
            *bytes.get(at + 2)?,
            *bytes.get(at + 3)?,
        ]));
    }
    bytes.get(at + 9).copied()
}

/// Whether it is an upright JPEG in grey or RGB, which goes into a PDF byte for byte.
pub fn is_plain_jpeg(bytes: &[u8]) -> bool {
    let orientation =
        || JpegDecoder::new(Cursor::new(bytes)).and_then(|mut decoder| decoder.orientation());
    let is_jpeg = media_type(bytes) == Some(JPEG) && matches!(jpeg_components(bytes), Some(1 | 3));
    is_jpeg && orientation().is_ok_and(|orientation| orientation == Orientation::NoTransforms)
}

/// A decoder that refuses a picture past [`MAX_SIDE`].
pub fn decoder(bytes: &[u8]) -> ImageResult<impl ImageDecoder + '_> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    let mut limits = image::Limits::default();
    limits.max_image_width = Some(MAX_SIDE);
    limits.max_image_height = Some(MAX_SIDE);
    reader.limits(limits);
    reader.into_decoder()
}

fn clean(bytes: &[u8]) -> ImageResult<Vec<u8>> {
    let is_jpeg = media_type(bytes) == Some(JPEG);
    let mut decoder = decoder(bytes)?;
    let (orientation, (width, height)) = (decoder.orientation()?, decoder.dimensions());
    let is_too_large = width.max(height) > PRINT_SIDE;
    let bare = if is_jpeg {
        bare_jpeg(bytes)
    } else {
        bare_png(bytes)
    };
    if let Some(bare) = bare.filter(|_| orientation == Orientation::NoTransforms && !is_too_large) {
        return Ok(bare);
    }
    let mut image = DynamicImage::from_decoder(decoder)?;
    if is_too_large {
        image = image.thumbnail(PRINT_SIDE, PRINT_SIDE);
    }
    image.apply_orientation(orientation);
    let mut encoded = Cursor::new(Vec::new());
    if is_jpeg {
        JpegEncoder::new_with_quality(&mut encoded, JPEG_QUALITY)
            .encode_image(&image.into_rgb8())?;
    } else {
        image.write_to(&mut encoded, ImageFormat::Png)?;
    }
    Ok(encoded.into_inner())
}

/// The segments that make the picture, up to its end. Phones put further pictures after that.
fn bare_jpeg(bytes: &[u8]) -> Option<Vec<u8>> {
    const END: u8 = 0xd9;
    const SCAN: u8 = 0xda;
    let (start, mut rest) = bytes.split_at_checked(2)?;
    let mut kept = start.to_vec();
    loop {
        let &[0xff, marker] = rest.get(..2)? else {
            return None;
        };
        if marker == END {
            return Some([&kept, &rest[..2]].concat());
        }
        let mut length = 2 + usize::from(u16::from_be_bytes([*rest.get(2)?, *rest.get(3)?]));
        if marker == SCAN {
            let is_marker =
                |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
            length += rest.get(length..)?.windows(2).position(is_marker)?;
        }
        let (segment, after) = rest.split_at_checked(length)?;
        // JFIF's and Adobe's segments say how to read the colours. The other application segments, and comments, go.
        let is_about_colour = matches!((marker, length), (0xe0, 18) | (0xee, 16));
        if is_about_colour || !matches!(marker, 0xe0..=0xef | 0xfe) {
            kept.extend(segment);
        }
        rest = after;
    }
}

fn bare_png(bytes: &[u8]) -> Option<Vec<u8>> {
    let (signature, mut rest) = bytes.split_at_checked(PNG_SIGNATURE_BYTES)?;
    let mut kept = signature.to_vec();
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        // A chunk's length, kind and checksum take four bytes each.
        let (chunk, after) = rest.split_at_checked(length.checked_add(12)?)?;
        let kind = &chunk[4..8];
        if matches!(kind, b"IHDR" | b"PLTE" | b"tRNS" | b"IDAT" | b"IEND") {
            kept.extend(chunk);
        }
        if kind == b"IEND" {
            return Some(kept);
        }
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_picture_is_scaled_and_a_turned_one_stands_upright() {
        let mut jpeg = Vec::new();
        JpegEncoder::new(&mut jpeg)
            .encode_image(&image::RgbImage::new(4800, 16))
            .unwrap();
        // Exif's orientation 6: to be turned by a quarter.
        let exif = b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
        let published = publishable(&[&jpeg[..2], exif, &jpeg[2..]].concat());
        let image = image::load_from_memory(&published).unwrap();
        assert_eq!((image.width(), image.height()), (8, 2400));
        assert_eq!(publishable(&published), published);
    }
}
