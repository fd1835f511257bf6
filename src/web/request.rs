//! A request, read whole, so that the pages can be ordinary blocking functions.

use axum::extract::multipart::MultipartError;
use std::collections::HashMap;

use axum::extract::{Form, FromRequest, Multipart, Query};
use axum::http::{Method, StatusCode, header};

use super::reply::Reply;
use crate::error::refuse;
use crate::files::{self, MAX_FILE_BYTES};
use crate::job::Bytes;
use crate::picture;

#[derive(Default)]
pub struct Request {
    pub is_post: bool,
    /// From the query, then from a posted form.
    pub values: HashMap<String, String>,
    pub files: Vec<(String, Bytes)>,
    pub json: Vec<u8>,
}

fn rejected(status: StatusCode) -> Reply {
    match status {
        StatusCode::PAYLOAD_TOO_LARGE => Reply::refusal(
            status,
            &format!(
                "The upload is larger than the limit of {} MB.",
                MAX_FILE_BYTES >> 20
            ),
        ),
        _ => Reply::refusal(StatusCode::BAD_REQUEST, "The request cannot be read."),
    }
}

impl<S: Sync> FromRequest<S> for Request {
    type Rejection = Reply;

    async fn from_request(incoming: axum::extract::Request, _: &S) -> Result<Self, Reply> {
        let Query(values) =
            Query::try_from_uri(incoming.uri()).map_err(|error| rejected(error.status()))?;
        let mut request = Self {
            is_post: incoming.method() == Method::POST,
            values,
            ..Self::default()
        };
        let [length, kind] = [header::CONTENT_LENGTH, header::CONTENT_TYPE].map(|name| {
            let value = incoming.headers().get(name);
            value
                .and_then(|value| value.to_str().ok())
                .unwrap_or("")
                .to_owned()
        });
        if length
            .parse()
            .is_ok_and(|length: u64| length > MAX_FILE_BYTES)
        {
            return Err(rejected(StatusCode::PAYLOAD_TOO_LARGE));
        }
        if request.is_post {
            request.read_body(incoming, &kind).await.map_err(rejected)?;
        }
        Ok(request)
    }
}

impl Request {
    async fn read_body(
        &mut self,
        incoming: axum::extract::Request,
        kind: &str,
    ) -> Result<(), StatusCode> {
        match kind.split(';').next() {
            Some("multipart/form-data") => {
                let parts = Multipart::from_request(incoming, &())
                    .await
                    .map_err(|error| error.status())?;
                self.read_parts(parts)
                    .await
                    .map_err(|error| error.status())?;
            }
            Some("application/json") => {
                let body = axum::body::Bytes::from_request(incoming, &()).await;
                self.json = body.map_err(|error| error.status())?.into();
            }
            _ => {
                let form = Form::<HashMap<String, String>>::from_request(incoming, &()).await;
                self.values.extend(form.map_err(|error| error.status())?.0);
            }
        }
        Ok(())
    }

    async fn read_parts(&mut self, mut parts: Multipart) -> Result<(), MultipartError> {
        while let Some(part) = parts.next_field().await? {
            let field = part.name().map(String::from);
            let path = part.file_name().map(String::from);
            let bytes = part.bytes().await?;
            let Some(path) = path else {
                self.values
                    .extend(field.map(|field| (field, String::from_utf8_lossy(&bytes).into())));
                continue;
            };
            // A file input that is left empty sends a part with no name.
            if let Some(name) = path
                .rsplit(['/', '\\'])
                .next()
                .filter(|name| !name.is_empty())
            {
                self.files.push((name.into(), bytes[..].into()));
            }
        }
        Ok(())
    }

    /// The uploaded picture, under a name that no other has.
    pub fn picture(&self) -> crate::error::Result<Option<(String, &Bytes)>> {
        let Some((name, bytes)) = self.files.first() else {
            return Ok(None);
        };
        let is_readable = !picture::publishable(bytes).is_empty();
        let Some(kind) = picture::media_type(bytes).filter(|_| is_readable) else {
            return refuse(
                name,
                "this is no PNG or JPEG that can be read",
                "save it as one of those",
            );
        };
        let extension = kind.trim_start_matches("image/");
        let name = format!("picture-{}.{extension}", &files::digest(bytes)[..8]);
        Ok(Some((name, bytes)))
    }

    /// A value, or nothing at all as empty text.
    pub fn get(&self, name: &str) -> &str {
        self.values.get(name).map_or("", String::as_str)
    }
}
