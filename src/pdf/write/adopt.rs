//! Moves the objects that printpdf makes for fonts and pictures into our file.

use lopdf::{Dictionary, Document, Object, ObjectId};
use pdf_writer::{Dict, Name, Null, Obj, Ref, Str};

use super::file::File;

/// Moves an object and all that it refers to, and gives its new number.
pub fn adopt(file: &mut File, document: &mut Document, id: ObjectId) -> Ref {
    // An object that has moved leaves its new number behind.
    if let Some(&Object::Reference(moved)) = document.objects.get(&id) {
        return reference(moved);
    }
    let new = file.reserve();
    let forward = Object::Reference((new.get() as u32, 0));
    let mut object = document.objects.insert(id, forward).unwrap_or(Object::Null);
    adopt_within(file, document, &mut object);
    let Object::Stream(mut stream) = object else {
        write(file.object(new), &object);
        return new;
    };
    stream.dict.remove(b"Length");
    if stream.dict.has(b"Filter") {
        write_entries(&mut file.stream(new, &stream.content), &stream.dict);
    } else {
        file.compressed(new, &stream.content, |entries| {
            write_entries(entries, &stream.dict)
        });
    }
    new
}

fn adopt_within(file: &mut File, document: &mut Document, object: &mut Object) {
    match object {
        Object::Reference(id) => *id = (adopt(file, document, *id).get() as u32, 0),
        Object::Array(items) => {
            for item in items {
                adopt_within(file, document, item);
            }
        }
        Object::Dictionary(dict) | Object::Stream(lopdf::Stream { dict, .. }) => {
            for (_, value) in dict.iter_mut() {
                adopt_within(file, document, value);
            }
        }
        _ => {}
    }
}

fn reference((number, _): ObjectId) -> Ref {
    Ref::new(number as i32)
}

fn write(place: Obj, object: &Object) {
    match object {
        Object::Boolean(value) => place.primitive(*value),
        Object::Integer(value) => place.primitive(*value as i32),
        Object::Real(value) => place.primitive(*value),
        Object::Name(name) => place.primitive(Name(name)),
        Object::String(bytes, _) => place.primitive(Str(bytes)),
        Object::Reference(id) => place.primitive(reference(*id)),
        Object::Array(items) => {
            let mut array = place.array();
            for item in items {
                write(array.push(), item);
            }
        }
        Object::Dictionary(entries) => write_entries(&mut place.dict(), entries),
        // A stream is only ever referred to.
        Object::Null | Object::Stream(_) => place.primitive(Null),
    }
}

fn write_entries(dict: &mut Dict, entries: &Dictionary) {
    for (key, value) in entries {
        write(dict.insert(Name(key)), value);
    }
}
