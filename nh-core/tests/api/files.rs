//! Source as editors save it.

use nh_core::{ErrorKind, Printed, Vm, escape_controls};

const SOURCE: &str = "// café\ntext := \"é\n♥\".\n#fail() => 1 / 0.";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_script() {
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}{}", SOURCE.replace('\n', line_end));
            for bytes in [
                text.clone().into_bytes(),
                utf16(&text, u16::to_le_bytes),
                utf16(&text, u16::to_be_bytes),
            ] {
                let mut vm = Vm::new();
                let script = vm.load_source("a.nh", bytes).unwrap();
                assert_eq!(&*vm.global::<Printed>(script, "text").unwrap(), "é\n♥");
                assert_eq!(vm.call::<()>(script, "fail", ()).unwrap_err().line(), Some(4));
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_by_name() {
    let cases: [(&[u8], &str); 2] =
        [(b"\nt := \"caf\xE9\".", "Windows-1252"), (b"\nt := \"\x82\xA0\x82\xA2\".", "Shift-JIS")];
    for (bytes, name) in cases {
        let error = Vm::new().load_source("a.nh", bytes).unwrap_err();
        assert_eq!((error.kind(), error.line()), (ErrorKind::Source, Some(2)));
        assert!(error.message().contains(name), "{error}");
    }
}

#[test]
fn script_text_cannot_drive_a_terminal_through_an_error() {
    let mut vm = Vm::new();
    let error = vm.load_source("a.nh", "n := /panic/\"\u{1B}[2J\\nerror: forged\".").unwrap_err();
    let text = error.to_string();
    assert!(!text.contains('\u{1B}') && !text.contains("\nerror: forged"), "{text}");
    assert_eq!(escape_controls("a\tb\u{202E}\n"), "a\tb\\u{202e}\\n");
}
