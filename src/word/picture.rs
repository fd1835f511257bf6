//! PNG and JPEG pictures. The PDF is set first, and refuses any that cannot be read.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::ImageDecoder;

use super::package::{Media, media_id};
use super::writer::Writer;
use crate::markup::{Element, escape};
use crate::picture::{JPEG, decoder, media_type};

/// Drawings are measured in English metric units.
const EMU_PER_POINT: f32 = 12_700.0;
const POINTS_PER_PIXEL: f32 = 0.75;
const TALLEST_POINTS: f32 = 500.0;

/// Within its `width` and `height` attributes.
pub fn as_asked(writer: &mut Writer, image: &Element) -> Option<String> {
    let asked = |name, own: f32| Some(image.attribute(name)?.parse::<f32>().ok()? / own);
    drawing(writer, image, |across, down| {
        let scales = asked("width", across)
            .into_iter()
            .chain(asked("height", down));
        scales.reduce(f32::min).unwrap_or(1.0) * POINTS_PER_PIXEL
    })
}

/// So many points high, or lower if it is very wide.
pub fn at_height(writer: &mut Writer, image: &Element, points: f32) -> Option<String> {
    drawing(writer, image, |across, down| {
        points / down.max(across / crate::theme::WIDEST_LOGO)
    })
}

/// `scale` gives the points to a pixel from the picture's size in pixels.
fn drawing(
    writer: &mut Writer,
    image: &Element,
    scale: impl Fn(f32, f32) -> f32,
) -> Option<String> {
    let (_, encoded) = image.attribute("src")?.split_once(";base64,")?;
    let bytes = BASE64_STANDARD.decode(encoded).ok()?;
    let (across, down) = decoder(&bytes).ok()?.dimensions();
    let (across, down) = (across as f32, down as f32);
    let emu = scale(across, down)
        .min(writer.width() / across)
        .min(TALLEST_POINTS / down)
        * EMU_PER_POINT;
    let size = format!(r#"cx="{:.0}" cy="{:.0}""#, across * emu, down * emu);
    let source = media_id(store(writer, bytes));
    let id = writer.new_id();
    let description = escape(image.attribute("alt").unwrap_or(""));
    Some(format!(
        r#"<w:r><w:drawing><wp:inline><wp:extent {size}/>
<wp:docPr id="{id}" name="Picture {id}" descr="{description}"/>
<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>
<pic:nvPicPr><pic:cNvPr id="{id}" name="Picture {id}"/><pic:cNvPicPr/></pic:nvPicPr>
<pic:blipFill><a:blip r:embed="{source}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>
<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr>
</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"#
    ))
}

/// Keeps a picture once, and gives its index.
fn store(writer: &mut Writer, bytes: Vec<u8>) -> usize {
    let extension = if media_type(&bytes) == Some(JPEG) {
        "jpeg"
    } else {
        "png"
    };
    let media = Media { extension, bytes };
    let known = writer.media.iter().position(|known| *known == media);
    known.unwrap_or_else(|| {
        writer.media.push(media);
        writer.media.len() - 1
    })
}
