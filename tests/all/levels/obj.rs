use super::{samples::*, *};

#[test]
fn an_objects_edges_are_its_route() {
    for id in ["", "Rail"] {
        has_legs(read("a.obj", OBJ, id), &[[0.0, 1.0, 0.0], [3.0, 1.0, 4.0], [3.0, 2.0, 4.0]], false);
    }
    refused(read("a.obj", OBJ, "Floor"), &["a.obj:2:1:", "no loose edges"]);
    refused(read("a.obj", OBJ.replace("6/1", "60"), ""), &["a.obj:11:1:", "no vertex 60"]);
    refused(read("a.obj", OBJ.replace("-2", "-9"), ""), &["a.obj:12:1:", "`-9`"]);
    refused(read("a.obj", OBJ.replace("v 3 2 4", "v 3 2"), ""), &["a.obj:10:1:", "three numbers"]);
    refused(read("a.obj", "o Rail\nv 0 0 0\ncurv 0 1 -1", ""), &["free-form"]);
}

#[test]
fn edges_in_any_order_give_the_same_chain() {
    let mut random = fastrand::Rng::with_seed(160);
    for _ in 0..100 {
        let (count, closed) = (random.usize(3..12), random.bool());
        let mut order: Vec<usize> = (1..=count).collect();
        random.shuffle(&mut order);
        let edge = |index: usize| [order[index], order[(index + 1) % count]];
        let mut edges: Vec<[usize; 2]> = (0..count - usize::from(!closed)).chain([0]).map(edge).collect();
        edges.iter_mut().for_each(|edge| random.shuffle(edge));
        random.shuffle(&mut edges);
        let vertices = (1..=count).map(|vertex| format!("v {vertex} 0 0\n"));
        let text: String = vertices.chain(edges.iter().map(|[from, to]| format!("l {from} {to}\n"))).collect();

        let first = if closed { order.iter().position(|&vertex| vertex == 1).unwrap() } else { 0 };
        order.rotate_left(first);
        let rest = &mut order[usize::from(closed)..];
        if rest[0] > rest[rest.len() - 1] {
            rest.reverse();
        }
        has_legs(
            read("a.obj", text, ""),
            &order.iter().map(|&vertex| [vertex as f64, 0.0]).collect::<Vec<_>>(),
            closed,
        );
    }
}

#[test]
fn a_branch_makes_parts_and_says_so() {
    let file = read("a.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nv 1 1 0\nl 1 2 3\nl 2 4", "").unwrap();
    assert!(file.notes()[0].contains("3 parts") && file.notes()[1].contains("branch"));
}
