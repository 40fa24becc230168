struct Node {
    children: Option<(Box<Node>, Box<Node>)>,
}

fn grow(depth: i64) -> Box<Node> {
    Box::new(Node { children: (depth > 0).then(|| (grow(depth - 1), grow(depth - 1))) })
}

fn count(node: &Node) -> i64 {
    match &node.children {
        Some((left, right)) => 1 + count(left) + count(right),
        None => 1,
    }
}

fn main() {
    let size: i64 = twins::argument().parse().unwrap();
    let kept = grow(size);
    for depth in (4..=size).step_by(4) {
        let trees = 1_i64 << (size - depth + 4);
        let nodes: i64 = (0..trees).map(|_| count(&grow(depth))).sum();
        println!("{trees} trees of depth {depth}: {nodes} nodes");
    }
    println!("kept: {} nodes", count(&kept));
}
