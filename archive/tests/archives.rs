//! Archives and encodings, against the programs that usually write and read them.

use std::io::{self, Read, Seek, Write};
use std::process::Command;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat_archive::{Format, Writer, decompress, text};

const TEXT: &[u8] = b"p cnf 2 2\n1 2 0\n-1 0\n";

fn pack(format: Format, content: &[u8]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), Some(format)).unwrap();
    writer.write_all(content).unwrap();
    writer.finish().unwrap()
}

fn unpack(source: impl Read) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    let mut reader = decompress(source)?;
    let read = reader.read_to_end(&mut content);
    assert_eq!(reader.read(&mut [0]).ok(), read.is_ok().then_some(0), "an end or an error stays");
    read?;
    Ok(content)
}

/// What an outside program makes of `input`, or `None` if it is not installed.
fn filter(command: &str, input: &[u8]) -> Option<Vec<u8>> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    let mut words = command.split(' ');
    let Ok(output) = Command::new(words.next().unwrap()).args(words).stdin(file).output() else {
        assert!(std::env::var_os("STALSAT_REQUIRE_PEERS").is_none(), "cannot run {command}");
        return None;
    };
    assert!(output.status.success(), "{command}: {}", output.stderr.escape_ascii());
    Some(output.stdout)
}

/// A pipe that delivers `step` bytes at a time. If it is `open`, a read past its bytes would wait.
struct Pipe<'a> {
    bytes: &'a [u8],
    step: usize,
    open: bool,
}

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert!(!(self.open && self.bytes.is_empty()), "waited for bytes that were not needed");
        let count = buffer.len().min(self.step);
        self.bytes.read(&mut buffer[..count])
    }
}

#[test]
fn what_the_usual_programs_write_is_read() {
    let long = (27..=31).map(|log| format!("zstd -c --long={log}"));
    let others = ["gzip -c", "xz -c", "bzip2 -c", "lzma -c", "xz -cFlzma --lzma1=dict=4KiB"];
    for command in long.chain(others.map(String::from)).chain(["pzstd -c".into()]) {
        let Some(archive) = filter(&command, TEXT) else { continue };
        assert_eq!(unpack(&archive[..]).unwrap(), TEXT, "{command}");
    }
}

#[test]
fn what_is_written_is_read_by_the_usual_programs_and_by_us() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    // Runs over alphabets of every size, and more than one zstd frame of them.
    let mut large = Vec::new();
    while large.len() < 1_200_000 {
        let (top, length) = (255 >> rng.random_range(0..8), rng.random_range(0..150_000));
        large.extend((0..length).map(|_| rng.random_range(0..=top) as u8));
    }
    for format in Format::ALL {
        for content in [&[], TEXT, &[7; 1 << 20], &large] {
            let mut writer = Writer::new(Vec::new(), Some(format)).unwrap();
            let (head, tail) = content.split_at(content.len() / 20);
            for part in [&[], head, tail] {
                writer.write_all(part).unwrap();
                writer.flush().unwrap();
            }
            for archive in [writer.finish().unwrap(), pack(format, content)] {
                assert!(unpack(&archive[..]).unwrap() == content, "{format}");
                let theirs = filter(&format!("{format} -dc"), &archive);
                assert!(theirs.is_none_or(|theirs| theirs == content), "{format}");
            }
        }
    }
}

#[test]
fn members_are_joined_and_zeros_at_the_end_are_padding() {
    for format in Format::ALL {
        for (zeros, step) in [(0, 1), (1, 1), (3, 5), (512, 1), (100_000, usize::MAX)] {
            let bytes = [pack(format, TEXT), pack(format, b"2 0\n"), vec![0; zeros]].concat();
            let content = unpack(Pipe { bytes: &bytes, step, open: false }).unwrap();
            assert_eq!(content, [TEXT, b"2 0\n"].concat(), "{format} with {zeros} zeros");
        }
    }
}

#[test]
fn anything_else_after_a_member_is_an_error() {
    for format in Format::ALL {
        let member = pack(format, TEXT);
        for tail in [b"1 0\n", &b"\0\0\0\0x"[..], &member[..1], &[&[0], &member[..]].concat()] {
            let error = unpack(member.chain(tail)).unwrap_err().to_string();
            assert!(error.starts_with(&format!("the {format} archive is cut off")), "{error}");
        }
        let spaced = unpack(member.chain(&[0; 8][..]).chain(&member[..]));
        assert_eq!(spaced.ok(), (format == Format::Xz).then(|| TEXT.repeat(2)), "{format}");
    }
}

#[test]
fn a_cut_off_archive_is_an_error_even_if_zeros_follow() {
    for format in Format::ALL {
        let archive = pack(format, TEXT);
        for length in 6..archive.len() {
            assert!(unpack(&archive[..length]).is_err(), "{format} cut at {length}");
            // Zeros complete the 13 bytes of an lzma header to a sound archive of other content.
            if format == Format::Lzma && length < 13 {
                continue;
            }
            let padded = unpack(archive[..length].chain(&[0; 64][..]));
            assert!(padded.ok().is_none_or(|content| content == TEXT), "{format} cut at {length}");
        }
    }
}

#[test]
fn a_zstd_window_beyond_the_limit_is_not_called_damage() {
    let frame = |log: u8| [0x28, 0xb5, 0x2f, 0xfd, 0, (log - 10) << 3, 9, 0, 0, b'c'];
    assert_eq!(unpack(&frame(31)[..]).unwrap(), b"c");
    let error = unpack(&frame(32)[..]).unwrap_err().to_string();
    assert_eq!(error, "the zstd archive needs a window of more than 2 GiB: unpack it");
}

#[test]
fn other_archives_are_named() {
    for (start, name) in [(&b"PK\x03\x04"[..], "in zip"), (b"\x04\x22\x4d\x18", "in lz4")] {
        assert!(unpack(start).unwrap_err().to_string().contains(name));
    }
}

#[test]
fn what_has_arrived_is_delivered_without_waiting_for_more() {
    let line = "c \u{1d518}\na 0\n";
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect();
    let mut cases: Vec<(Vec<u8>, &str)> = vec![
        (b"0\n".into(), "0\n"),
        (line.into(), line),
        (format!("\u{feff}{line}").into(), line),
        (utf16(u16::to_le_bytes, line), line),
        (utf16(u16::to_be_bytes, &format!("\u{feff}{line}")), line),
    ];
    cases.extend(Format::ALL.map(|format| (pack(format, line.as_bytes()), line)));
    for (bytes, expected) in cases {
        for step in [1, 3, usize::MAX] {
            let mut reader = text(Pipe { bytes: &bytes, step, open: true }).unwrap();
            let (mut buffer, mut count) = (vec![0; 1 << 17], 0);
            while count < expected.len() {
                count += reader.read(&mut buffer[count..]).unwrap();
            }
            assert_eq!(&buffer[..count], expected.as_bytes());
        }
    }
}

#[test]
fn a_full_disk_is_reported_by_finish_at_the_latest() {
    fn write(mut writer: Writer<&mut [u8]>) -> io::Result<()> {
        writer.write_all(TEXT)?;
        // Proofs are written from other threads.
        std::thread::scope(|scope| scope.spawn(|| writer.finish().map(drop)).join().unwrap())
    }
    for format in Format::ALL {
        let size = pack(format, TEXT).len();
        for room in [0, size / 2, size - 1, size] {
            let result = Writer::new(&mut vec![0; room][..], Some(format)).and_then(write);
            assert_eq!(result.is_ok(), room == size, "{format} into {room} bytes");
        }
    }
}

#[test]
fn the_last_ending_of_a_name_chooses_the_format() {
    let names = ["p.drat.gz", "p.XZ", "p.gz.bz2", "p.zst", "p.lzma"];
    assert_eq!(names.map(Format::of_name), Format::ALL.map(Some));
    assert_eq!(["gz", "p.gz.drat", "p.gz/q"].map(Format::of_name), [None; 3]);
}
