//! A request, read whole, so that the pages can be ordinary blocking functions.

use std::collections::HashMap;

use axum::extract::{Form, FromRequest, Multipart, Query};
use axum::http::{Method, StatusCode, header};

use super::reply::Reply;
use crate::files::MAX_FILE_BYTES;
use crate::job::Bytes;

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
            incoming
                .headers()
                .get(name)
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
        match kind.split(';').next() {
            _ if !request.is_post => {}
            Some("multipart/form-data") => {
                let mut parts = Multipart::from_request(incoming, &())
                    .await
                    .map_err(|error| rejected(error.status()))?;
                while let Some(part) = parts
                    .next_field()
                    .await
                    .map_err(|error| rejected(error.status()))?
                {
                    let name = part
                        .file_name()
                        .and_then(|path| path.rsplit(['/', '\\']).next())
                        .filter(|name| !name.is_empty())
                        .map(String::from);
                    let field = part
                        .name()
                        .filter(|_| part.file_name().is_none())
                        .map(String::from);
                    let bytes = part
                        .bytes()
                        .await
                        .map_err(|error| rejected(error.status()))?;
                    request
                        .values
                        .extend(field.map(|field| (field, String::from_utf8_lossy(&bytes).into())));
                    request
                        .files
                        .extend(name.map(|name| (name, bytes[..].into())));
                }
            }
            Some("application/json") => {
                request.json = axum::body::Bytes::from_request(incoming, &())
                    .await
                    .map_err(|error| rejected(error.status()))?
                    .into();
            }
            _ => {
                let form = Form::<HashMap<String, String>>::from_request(incoming, &()).await;
                request
                    .values
                    .extend(form.map_err(|error| rejected(error.status()))?.0);
            }
        }
        Ok(request)
    }
}

impl Request {
    /// A value, or nothing at all as empty text.
    pub fn get(&self, name: &str) -> &str {
        self.values.get(name).map_or("", String::as_str)
    }
}
