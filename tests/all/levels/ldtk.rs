use super::{samples::*, *};
use serde_json::json;

const PATROL: [[f64; 2]; 3] = [[13.0, 28.0], [29.0, 28.0], [29.0, 44.0]];

#[test]
fn a_route_goes_from_the_entitys_cell_through_its_points() {
    let text = ldtk(json!([ldtk_level("Keep", 3)])).to_string();
    for id in ["", "Ada", "Guard", "Keep-b", "patrol", "Keep/Guard"] {
        has_legs(read("a.ldtk", &text, id), &PATROL, false);
    }
    has_legs(read("a.ldtk", &text, "Keep-c"), &PATROL, true);
    has_legs(read("a.ldtk", &text, "Keep-c/home"), &[[13.0, 28.0], [5.0, 44.0]], false);
    assert!(read("a.ldtk", &text, "Ada").unwrap().notes()[0].contains("never placed"));
    refused(read("a.ldtk", &text, "Keep-a"), &["has no points"]);
    refused(read("a.ldtk", text.replace("\"cx\":3", "\"cx\":\"3\""), ""), &["a.ldtk:1:", "LDtk points"]);
}

#[test]
fn levels_may_be_in_worlds_and_in_files_of_their_own() {
    let mut project = ldtk(json!([]));
    let apart = json!({"identifier": "Moat", "pxHei": 50, "layerInstances": null, "externalRelPath": "a/Moat.ldtkl"});
    project["worlds"] = json!([{"identifier": "Realm", "levels": [ldtk_level("Keep", 3), apart]}]);
    let folder = Folder::with(&[("a.ldtk", project.to_string().as_bytes())]);
    refused(folder.open("a.ldtk", ""), &["a.ldtk", "`a/Moat.ldtkl`, which is not there"]);
    folder.save("a/Moat.ldtkl", "{\n\"pxHei\": }");
    refused(folder.open("a.ldtk", ""), &["a/Moat.ldtkl:2:10:"]);
    folder.save("a/Moat.ldtkl", ldtk_level("Moat", 4).to_string());
    has_legs(folder.open("a.ldtk", "Moat"), &[PATROL[0], PATROL[1], [37.0, 44.0]], false);
    refused(folder.open("a/Moat.ldtkl", ""), &["one level of an LDtk project"]);

    let routes = Routes::open(folder.0.path().join("a.ldtk"), &naming("")).unwrap();
    assert_eq!(routes.iter().len(), 6);
    for route in routes.iter() {
        assert_eq!(routes.get(route.name()).unwrap().part(), route.part());
        assert_eq!(folder.open("a.ldtk", route.name()).unwrap().shape(), route.shape().unwrap());
    }
}
