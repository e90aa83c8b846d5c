//! Tables as they really come.

use crate::support::*;

fn read(text: &[u8], set: impl FnOnce(&mut ImportOptions)) -> Result<PathFile> {
    let mut options = ImportOptions::default();
    set(&mut options);
    PathFile::from_bytes("a.csv", text, &options)
}

fn keys(file: &PathFile) -> &[Key] {
    let Shape::Keyframes(keyframes) = file.shape() else { panic!() };
    &keyframes.keys
}

fn points(text: &str, set: impl FnOnce(&mut ImportOptions)) -> Vec<[f64; 3]> {
    println!("{text:?}");
    keys(&read(text.as_bytes(), set).unwrap()).iter().map(|key| key.at.to_array()).collect()
}

const POINTS: [[f64; 3]; 3] = [[1.5, -2.0, 0.0], [1234.25, 4.0, 0.0], [5.0, 0.125, 0.0]];

#[test]
fn every_dialect_gives_the_same_points() {
    let dialects = [
        "1.5,-2\n1234.25,4\n5,0.125",
        "x;y\r\n1,5;-2\r\n1.234,25;4\r\n5;0,125\r\n;\r\n",
        "\u{feff}Lap 3 of 12, dry\n\nX\tY\n1.5\t-2\n\n1234.25\t4\r5\t.125\n",
        "  1,5   -2\n  1234,25   4\n  5   0,125\n",
        "# made by a logger, v2\n# s_m; x_m; y_m; vx_mps\n0;1.5;-2;9\n1;1234.25;4;9\n# pause\n2;5;0.125;9\n",
        "# id p_x [m] p_y [m] v_x [m/s] v_y [m/s]\n7 1.5 -2 0 0\n7 1234.25 4 0 0\n7 5 1.25e-1 0 0\n",
        "\"note\",\"SPLINE_Y\",\"SPLINE_X\"\n\"a, b\",\"-2\",\"1,5\"\n\"two\nlines\",4,\"1234,25\"\nc,\"0,125\",5\n",
        "sep=;\nqx;qy;tx;ty\nm;m;m;m\n0;0;+1.5;−2\n0;0;1 234.25;4\nqx;qy;tx;ty\n0;0;5;0.125;\n",
        "posX, posY, label\n1.5, -2, start\n1234.25, 4, \n5, 0.125, end\n",
        "x,y,note\n１.５,-2,\"two\nlines\"\n1234.25,4,a\n5,0.125,b\n",
        "```\n| x | y |\n|---|---|\n| 1.5 | -2 |\n| 1234.25 | 4 |\n| 5 | 0.125 |\n```\n",
        "# columns: time x y\n0 1.5 -2\n1 1234.25 4\n2 5 0.125\n",
        "Time  Pos X  Pos Y\n0 1.5 -2\n1 1234.25 4\n2 5 0.125\n",
        "My track, lap 2\n1.5,-2\n1234.25,4\n5,0.125\n",
        "Lap 2, 2024\n1.5,-2\n1234.25,4\n5,0.125\n",
        "Frame rate,Count\n100,3\n\nx,y\n1.5,-2\n1234.25,4\n5,0.125\n",
        "3\n1.5 -2\n1234.25 4\n5 0.125\n",
        "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 1234.25 4\n\"3\" 5 0.125\n",
        "x,y\n1.5,-2 # start\n1234.25,4 # bend, 2nd\n5,0.125\n",
        ",x,y\n0,1.5,-2\n1,1234.25,4\n2,5,0.125\n",
    ];
    dialects.iter().for_each(|text| assert_eq!(points(text, |_| {}), POINTS));

    let text = "Côte d'Azur\nx (m);y (m)\n1,5;-2\n1234,25;4\n5;0,125\n";
    let encodings: [Vec<u8>; 2] = [
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
    ];
    for file in encodings.iter().map(|bytes| read(bytes, |_| {}).unwrap()) {
        assert_eq!(keys(&file)[1].at.x, 1234.25);
        assert!(
            file.notes()
                .last()
                .unwrap()
                .contains("x from `x (m)`, y from `y (m)`; lengths in `m`, with decimal commas")
        );
    }
}

#[test]
fn columns_can_be_picked_or_named() {
    let rows = "0,-2,1.5,9\n1,4,1234.25,9\n2,0.125,5,9\n";
    for (header, columns) in [
        ("", "3,2"),
        ("", "t,y,x"),
        ("", "_,y,x,_"),
        ("n,b,a,c\n", "a,B"),
        ("n,b,a,c\n", "y=2,x=a,time=n"),
        ("n,b,a,c\n", "t,y,x,_"),
    ] {
        assert_eq!(points(&format!("{header}{rows}"), |options| options.columns = Some(columns.into())), POINTS);
    }
    refused(
        read(format!("n,north,eest,c\n{rows}").as_bytes(), |options| options.columns = Some("east,north".into())),
        &["did you mean `eest`?"],
    );
}

#[test]
fn times_come_out_as_seconds_from_the_first() {
    let columns = [
        ["timestamp", "1305031098.5", "1305031098.75"],
        ["timestamp", "1403636579758555392", "1403636580008555392"],
        ["time", "1722443386312", "1722443386562"],
        ["time [ms]", "100", "350"],
        ["t_us", "0", "250000"],
        ["time", "2024-02-29T23:59:59.875Z", "2024-03-01T01:00:00.125+01:00"],
    ];
    for [name, first, second] in columns {
        let file = read(format!("{name},x,y\n{first},0,0\n{second},1,1\n").as_bytes(), |_| {}).unwrap();
        assert_eq!(keys(&file).iter().map(|key| key.time).collect::<Vec<_>>(), [Some(0.0), Some(0.25)], "{name}");
    }
    let timed = |text: &str| read(text.as_bytes(), |_| {}).unwrap().recording(true).unwrap();
    refused(timed("t,x,y\n0,0,0\n2,1,1\n1,2,2\n"), &["a.csv:4:1:", "backwards"]);
    refused(timed("x,y\n0,0\n"), &["no time column", "--columns"]);
    refused(timed("time,x,y\n1722443386312.649,0,0\n1722443386312.653,1,1\n"), &["--time-unit"]);
}

#[test]
fn what_is_ambiguous_or_damaged_is_never_guessed() {
    let fault = |text: &str, words: &[&str]| refused(read(text.as_bytes(), |_| {}), words);
    fault("1,2,3,4\n5,6,7,8\n", &["a.csv:1:1:", "--columns"]);
    fault("1305031098.5 1 2\n1305031098.6 3 4\n", &["--columns"]);
    fault("lat,lon\n48.1,11.5\n", &["`lat`, `lon`", "--columns"]);
    fault("left_x,left_y,right_x,right_y\n1,2,3,4\n", &["`left_x` and `right_x`", "--columns"]);
    fault("# time lon lat\n0 11.5 48.1\n", &["`lon`, `lat`", "--columns"]);
    let flat = read(b"pos_x,pos_y,Altitude\n1,2,3\n", |_| {}).unwrap();
    assert!(flat.notes()[0].contains("`Altitude` was passed over; if it is z, say `--columns 1,2,3`"));
    fault("x_m,y_mm\n1,2\n", &["different units"]);
    fault("x\ty\n1,234\t2\n", &["2:1:", "--decimal"]);
    fault("x,y\n1,5,2,5\n3,5,4,5\n", &["a.csv:2:1:", "decimal commas"]);
    fault("x,y\n1,2\n3,n/a\n4,5\n", &["a.csv:3:3:", "`n/a`"]);
    fault("x,y\n1,NaN\n3,4\n4,5\n", &["a.csv:2:3:", "finite"]);
    fault("1,oops\n3,4\n4,5\n", &["a.csv:1:3:"]);
    fault("x y z\n1 2 3\n4 6\n7 8 9\n", &["a.csv:3:1:", "2 cells"]);
    fault("x,y\n", &["no row"]);
    for first_row in ["NaN,2", ",2", "#N/A,2", "about 1,2"] {
        fault(&format!("{first_row}\n3,4\n4,5\n"), &["a.csv:1:1:"]);
        fault(&format!("x,y\n{first_row}\n3,4\n4,5\n"), &["a.csv:2:1:"]);
    }
    assert_eq!(points("x\ty\n1,234\t2\n", |options| options.decimal = Some(DecimalMark::Point)), [[1234.0, 2.0, 0.0]]);
}
