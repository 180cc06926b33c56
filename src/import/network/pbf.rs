//! OpenStreetMap's binary encoding.

use osmpbf::{Blob, BlobReader, BlobType, PrimitiveBlock, RelMemberType};
use rayon::prelude::*;

use super::element::{Element, Member, Pass, WayNode, position};

/// Blocks are unpacked this many at a time, to use every core in bounded memory.
const BLOCKS_AT_ONCE: usize = 16;

pub fn scan(bytes: &[u8], pass: Pass, visit: &mut dyn FnMut(Element)) -> Result<(), osmpbf::Error> {
    let mut blobs = BlobReader::new(bytes);
    loop {
        let batch: Vec<_> = blobs.by_ref().take(BLOCKS_AT_ONCE).collect::<Result<_, _>>()?;
        if batch.is_empty() {
            return Ok(());
        }
        let data = batch.par_iter().filter(|blob| blob.get_type() == BlobType::OsmData);
        for block in data.map(Blob::to_primitiveblock).collect::<Result<Vec<_>, _>>()? {
            match pass {
                Pass::Nodes => nodes(&block, visit),
                Pass::WaysAndRelations => ways_and_relations(&block, visit),
            }
        }
    }
}

fn nodes(block: &PrimitiveBlock, visit: &mut dyn FnMut(Element)) {
    for group in block.groups() {
        for node in group.dense_nodes() {
            let at = position(Some(node.lon()), Some(node.lat()));
            visit(Element::Node { id: node.id(), at, tags: node.tags().collect() });
        }
        for node in group.nodes() {
            let at = position(Some(node.lon()), Some(node.lat()));
            visit(Element::Node { id: node.id(), at, tags: node.tags().collect() });
        }
    }
}

fn ways_and_relations(block: &PrimitiveBlock, visit: &mut dyn FnMut(Element)) {
    for group in block.groups() {
        // Most ways are buildings.
        for way in group.ways().filter(|way| way.tags().any(|(key, _)| key == "highway")) {
            let mut positions =
                way.node_locations().map(|at| position(Some(at.lon()), Some(at.lat())));
            let nodes =
                way.refs().map(|id| WayNode { id: Some(id), at: positions.next().flatten() });
            visit(Element::Way {
                id: way.id(),
                nodes: nodes.collect(),
                tags: way.tags().collect(),
            });
        }
        for relation in group.relations() {
            let members = relation.members().filter_map(|member| {
                Member::new(
                    member.role().ok()?,
                    member.member_type == RelMemberType::Way,
                    member.member_id,
                )
            });
            visit(Element::Relation {
                members: members.collect(),
                tags: relation.tags().collect(),
            });
        }
    }
}
