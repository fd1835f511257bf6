//! The lab's look, and the pictures: logo, signatures and photos.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};
use tera::Context;

use super::View;
use crate::error::{Result, refuse};
use crate::report::facts::At;
use crate::report::templates::Templates;
use crate::report::text;
use crate::rules::Named;

fn data_uri(name: &str, bytes: &[u8]) -> Result<String> {
    match crate::picture::media_type(bytes) {
        Some(kind) => Ok(format!(
            "data:{kind};base64,{}",
            BASE64_STANDARD.encode(crate::picture::publishable(bytes))
        )),
        None => refuse(
            name,
            "the picture is not a PNG or a JPEG",
            "save it as one of those",
        ),
    }
}

impl View<'_> {
    pub(super) fn add_look(&self, context: &mut Context, templates: &Templates) -> Result<()> {
        context.insert("style", &self.style()?);
        context.insert("photos", &self.photos()?);
        let mut pictures = Map::new();
        for (name, bytes) in &templates.files {
            if crate::picture::media_type(bytes).is_some() {
                pictures.insert(name.clone(), data_uri(name, bytes)?.into());
            }
        }
        context.insert("pictures", &pictures);
        Ok(())
    }

    fn picture(&self, at: At, label: &str, file: Option<&str>) -> Result<Option<String>> {
        let Some((file, bytes)) = file.and_then(|file| self.job.inputs.get_key_value(file)) else {
            return Ok(None);
        };
        self.ledger.file(at, label, bytes);
        data_uri(file, bytes).map(Some)
    }

    /// A draft is not signed, so only an issued revision shows the signature images.
    pub(super) fn signatures(&self, is_issued: bool) -> Result<Vec<Value>> {
        let at = At::section("attestation");
        let mut blocks = Vec::new();
        for (index, signature) in self.job.stated.signatures.iter().enumerate() {
            let state = |what: &str, text: &str| {
                self.ledger
                    .state(at, &format!("signatory {}{what}", index + 1), text)
            };
            let image = self.picture(
                at,
                &format!("signature {}", index + 1),
                self.job.lab().signature_of(&signature.name),
            )?;
            let role = state(" role", &signature.role);
            let name = match signature.name.as_str() {
                "" => text::missing("name"),
                name => state("", name),
            };
            blocks.push(json!({
                "role": role,
                "name": name,
                "title": signature.title.as_ref().map(|title| state(" title", title)),
                "image": image.filter(|_| is_issued),
            }));
        }
        if blocks.is_empty() {
            blocks.push(json!({ "role": "Approved by", "name": text::missing("name"), "title": null, "image": null }));
        }
        Ok(blocks)
    }

    fn photos(&self) -> Result<Vec<Value>> {
        let at = At::section("annex-photos");
        let mut photos = Vec::new();
        for (index, photo) in self.job.stated.photos.iter().enumerate() {
            let image = self.picture(at, &format!("photo {}", index + 1), Some(&photo.file))?;
            photos.push(json!({
                "image": image,
                "caption": self.ledger.state(at, &format!("caption {}", index + 1), &photo.caption),
            }));
        }
        Ok(photos)
    }

    fn style(&self) -> Result<Value> {
        let (lab, accent, at) = (self.job.lab(), self.job.accent(), At::section("style"));
        self.ledger.state(at, "accent colour", accent.hex());
        self.ledger.state(at, "paper", lab.paper.name());
        let mut faces = Vec::new();
        for (index, font) in lab.font.iter().enumerate() {
            self.ledger.state(
                at,
                &format!("font {}", index + 1),
                font.name.rsplit('/').next().unwrap_or(""),
            );
            faces.extend(self.job.inputs.get(&font.name).map(|bytes| {
                let source = format!("data:font/ttf;base64,{}", BASE64_STANDARD.encode(bytes));
                json!({ "source": source, "is_bold": index % 2 == 1, "is_italic": index >= 2 })
            }));
        }
        let families: Vec<&str> = lab
            .font
            .iter()
            .take(1)
            .chain(&lab.fallback_fonts)
            .filter(|font| !font.is_file)
            .map(|font| font.name.as_str())
            .collect();
        Ok(json!({
            "accent": accent.hex(),
            "tint": accent.tint(0.13).hex(),
            "pale": accent.tint(0.07).hex(),
            "paper": lab.paper.name(),
            "logo": self.picture(At::section("cover"), "logo", lab.logo.as_deref())?,
            "change_bars": lab.change_bars,
            "families": families,
            "faces": faces,
        }))
    }
}
