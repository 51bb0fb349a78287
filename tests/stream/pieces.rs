//! Pieces that decode from their own bytes.

use usda_stream::{
    ErrorKind, Event, Literal, Parser, Piece, PieceText, ReadOptions, Result, Source, ValueType,
};

use crate::prim;

fn first_value(source: &Source) -> Literal<'_> {
    Parser::new(source).find_map(|event| event.unwrap().value()).unwrap()
}

fn open(piece: Piece, text: &str, ty: ValueType) -> Result<PieceText> {
    let range = piece.range().start as usize..piece.range().end as usize;
    Piece::from_numbers(piece.to_numbers()).open("a.usda", ty, &text.as_bytes()[range])
}

fn joined(count: usize, gap: &str, element: fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(element)).join(gap)
}

#[test]
fn the_pieces_of_an_array_add_up_to_it() {
    for (ty, elements) in [
        ("double[]", joined(1000, ", ", |it| format!("{it}.5"))),
        ("double[]", joined(1000, ", # a, (b]\n", |it| format!("{it}e-3")) + ",\n"),
        ("double3[]", joined(1000, ",\r\n\t", |it| format!("({it}, -1, \"inf\")"))),
        ("matrix2d[]", joined(1000, ", ", |it| format!("( ({it}, 0), (0, 1) )"))),
    ] {
        let text = prim(&format!("{ty} a = [{elements}]"));
        let source = Source::from(text.as_str());
        let (array, mut expected) = (first_value(&source), Vec::<f64>::new());
        array.decode_into(&mut expected).unwrap();
        for size in [0, 1, 100, 999, 5000] {
            let (pieces, ty) =
                (Piece::split_array(array, size).unwrap(), array.value_type().unwrap());
            let (mut found, mut end) = (Vec::<f64>::new(), array.span().start as u64);
            for &piece in &pieces {
                assert_eq!(
                    (piece.range().start, piece.first() as usize),
                    (end, found.len() / ty.width())
                );
                let count =
                    open(piece, &text, ty).unwrap().elements().unwrap().decode_into(&mut found);
                assert_eq!(count.unwrap(), piece.count() as usize * ty.width());
                end = piece.range().end;
            }
            assert_eq!(found, expected);
            assert!(size != 100 || (9..=12).contains(&pieces.len()), "{} pieces", pieces.len());
        }
    }
}

#[test]
fn pieces_keep_their_size_in_a_file_with_an_index_of_blocks() {
    let text = prim(&format!("int[] a = [{}]", "1234, ".repeat(50_000)));
    let source = ReadOptions::new().read_bytes("a.usda", text).unwrap();
    let pieces = Piece::split_array(first_value(&source), 1000).unwrap();
    assert_eq!(Vec::from_iter(pieces.iter().map(Piece::count)), [1000; 50]);
}

#[test]
fn empty_nested_and_text_arrays_have_pieces_too() {
    let counts = |body: &str| {
        let text = prim(body);
        let source = Source::from(text.as_str());
        let ty = first_value(&source).value_type().unwrap();
        let count = |piece| {
            let text = open(piece, &text, ty).unwrap();
            match ty.scalar().is_numeric() {
                true => text.elements().unwrap().decode_into(&mut Vec::<i32>::new()).unwrap(),
                false => text.elements().unwrap().decode_strs(|_| Ok(())).unwrap(),
            }
        };
        Vec::from_iter(Piece::split_array(first_value(&source), 2).unwrap().into_iter().map(count))
    };
    assert_eq!(counts("int[] a = []"), [0]);
    assert_eq!(counts("int[] a = [[1, 2], [3, 4], [5, 6]]"), [6]);
    assert_eq!(counts("token[] a = ['é,', ']]]', '(((', '###']"), [2, 2]);
}

#[test]
fn the_pieces_of_time_samples_have_each_once() {
    let samples =
        joined(
            7,
            ", # next\n",
            |it| if it == 3 { "3: None".into() } else { format!("{it}: [{it}]") },
        );
    let text = prim(&format!("int[] a.timeSamples = {{ {samples} }}\nint after"));
    let source = Source::from(text.as_str());
    let mut parser = Parser::new(&source).comments(true);
    assert_eq!(Piece::split_samples(&mut parser, 3).unwrap_err().kind(), ErrorKind::Usage);
    parser.find(|event| matches!(event, Ok(Event::TimeSamplesStart(_))));
    let pieces = Piece::split_samples(&mut parser, 3).unwrap();
    assert_eq!(parser.next().unwrap().unwrap().property(), Some("after"));

    assert_eq!(
        Vec::from_iter(pieces.iter().map(|it| (it.first(), it.count()))),
        [(0, 3), (3, 3), (6, 1)]
    );
    let middle = open(pieces[1], &text, ValueType::from_name("int[]").unwrap()).unwrap();
    let samples = middle.samples().unwrap();
    assert_eq!(Vec::from_iter(samples.iter().map(|it| it.time())), [3.0, 4.0, 5.0]);
    assert!(samples[0].value().is_block());
    assert_eq!(samples[2].value().to_value().unwrap().as_slice(), Some(&[5][..]));
    assert_eq!(middle.elements().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_piece_that_no_longer_matches_is_an_error() {
    let text = prim(&format!("int[] a = [{}]", joined(100, ", ", |it| (100 + it).to_string())));
    let source = Source::from(text.as_str());
    let (piece, ty) = (
        Piece::split_array(first_value(&source), 30).unwrap()[1],
        first_value(&source).value_type().unwrap(),
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |piece: Piece, text: &str, ty| {
        std::fs::write(&file, text).unwrap();
        piece.read(&file, ty).map(drop).map_err(|error| error.kind())
    };
    assert_eq!(read(piece, &text.replace("199", "000"), ty), Ok(()));
    for changed in [&text.replace("145", "146"), &text.replace("100", "1000"), &text[..200], ""] {
        assert_eq!(read(piece, changed, ty), Err(ErrorKind::Format));
    }
    assert_eq!(
        read(piece, &text, ValueType::from_name("float[]").unwrap()),
        Err(ErrorKind::Format)
    );
    for (index, wrong) in (0..5).flat_map(|index| [(index, 0), (index, u64::MAX)]) {
        let mut numbers = piece.to_numbers();
        numbers[index] = wrong;
        assert_eq!(read(Piece::from_numbers(numbers), &text, ty), Err(ErrorKind::Format));
    }
}

/// Users store these numbers, so they must not change.
#[test]
fn the_numbers_of_a_piece_are_as_the_manual_defines_them() {
    let source = Source::from(prim("int[] a = [1, 2, 3]"));
    let pieces = Piece::split_array(first_value(&source), 9).unwrap();
    assert_eq!(pieces[0].to_numbers(), [30, 39, 0, 3, 0x3736_0309_7064_7155]);
}

#[test]
fn a_bad_element_is_found_in_its_piece_with_its_index_in_the_array() {
    let text = prim(&format!("int[] a = [{}]", joined(100, ", ", |it| (100 + it).to_string())))
        .replace("170", "1x0");
    let source = Source::from(text.as_str());
    let ty = first_value(&source).value_type().unwrap();
    let decode = |piece| open(piece, &text, ty)?.elements()?.decode_into(&mut Vec::<i32>::new());
    let pieces = Piece::split_array(first_value(&source), 30).unwrap();
    let errors = Vec::from_iter(pieces.into_iter().filter_map(|piece| decode(piece).err()));
    assert_eq!(Vec::from_iter(errors.iter().map(|it| it.index())), [Some(70)]);
    assert!(errors[0].to_string().starts_with("a.usda (bytes "), "{}", errors[0]);
}

#[test]
fn what_has_no_pieces_is_refused() {
    let kind = |bytes: &[u8]| {
        let source = ReadOptions::new().read_bytes("a.usda", bytes).unwrap();
        Piece::split_array(first_value(&source), 1).unwrap_err().kind()
    };
    assert_eq!(kind(prim("int a = 1").as_bytes()), ErrorKind::Type);
    assert_eq!(kind(prim("int[] a = None").as_bytes()), ErrorKind::Type);
    assert_eq!(kind(prim("token[] a = ['a', b, 'c']").as_bytes()), ErrorKind::Value);
    let utf16 = Vec::from_iter(prim("int[] a = [1]").encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(kind(&utf16), ErrorKind::Unsupported);
}
