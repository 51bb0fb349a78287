//! Splits the points of a scan into pieces, and has a process of its own decode each.
//!
//! A worker gets the name of the file and five numbers, and reads only the bytes of its piece. On
//! another machine it would fetch them with a range request, and call `Piece::open`.
//!
//! ```sh
//! cargo run --release --example decode_pieces -- scan.usda
//! ```

use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use usda_stream::{Parser, Piece, Source, Specifier, ValueType, Writer};

const WORKERS: usize = 4;
const POINTS: &str = "point3f[]";

fn main() -> Result<(), Box<dyn Error>> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [] => {
            let scan = tempfile::NamedTempFile::new()?;
            write_scan(scan.as_file())?;
            share_out(scan.path())
        }
        [file] => share_out(Path::new(file)),
        [file, numbers @ ..] => {
            let numbers = numbers.iter().map(|it| it.parse()).collect::<Result<Vec<u64>, _>>()?;
            work(file, Piece::from_numbers(numbers[..].try_into()?))
        }
    }
}

/// Finds the first `points` of a file, and adds up what the workers say of their pieces.
fn share_out(file: &Path) -> Result<(), Box<dyn Error>> {
    #[allow(unsafe_code)]
    // SAFETY: nothing changes the file while this program runs.
    let source = unsafe { Source::map(file)? };
    let is_points = |event: &usda_stream::Event<'_>| {
        let ty = event.value().and_then(|value| value.value_type());
        event.property() == Some("points") && ty.is_some_and(|ty| ty.name() == POINTS)
    };
    let found = Parser::new(&source).find(|event| event.as_ref().map_or(true, is_points));
    let points = found.transpose()?.and_then(|event| event.value()).ok_or("there are no points")?;
    let count = points.count()?;
    let pieces = Piece::split_array(points, count.div_ceil(WORKERS))?;

    let mut workers = Vec::new();
    for piece in &pieces {
        let mut worker = Command::new(std::env::current_exe()?);
        worker.arg(file).args(piece.to_numbers().map(|number| number.to_string()));
        workers.push(worker.stdout(Stdio::piped()).spawn()?);
    }
    let mut heights = 0.0;
    for (piece, worker) in pieces.iter().zip(workers) {
        let answer = String::from_utf8(worker.wait_with_output()?.stdout)?;
        heights += answer.trim().parse::<f64>().map_err(|_| "a worker has failed")?;
        println!(
            "{} points from index {} in bytes {:?}",
            piece.count(),
            piece.first(),
            piece.range()
        );
    }
    println!("{count} points at a mean height of {}", heights / count as f64);
    Ok(())
}

/// Prints the sum of the heights in one piece.
fn work(file: &str, piece: Piece) -> Result<(), Box<dyn Error>> {
    let text = piece.read(file, ValueType::from_name(POINTS).ok_or("there is no such type")?)?;
    let mut sum = 0.0;
    text.elements()?.decode_chunks(&mut [[0.0f32; 3]; 4096], |points| {
        sum += points.iter().map(|[_, _, z]| f64::from(*z)).sum::<f64>();
        Ok(())
    })?;
    println!("{sum}");
    Ok(())
}

/// A ramp, for a run with no file.
fn write_scan(file: &File) -> usda_stream::Result<()> {
    let ramp = Vec::from_iter((0..100_000).map(|step| [step as f32, 0.0, (step % 101) as f32]));
    let mut writer = Writer::new(file);
    writer.start_prim(Specifier::Def, Some("Points"), "Scan")?;
    writer.attribute((POINTS, "points"), ramp)?;
    writer.end()?;
    writer.finish().map(drop)
}
