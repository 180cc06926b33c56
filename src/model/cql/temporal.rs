//! The temporal functions, which are Allen's relations between intervals.

use super::scalar::Span;

pub type Relation = fn(Span, Span) -> bool;

pub const RELATIONS: [(&str, Relation); 15] = [
    ("t_after", |a, b| a.0 > b.1),
    ("t_before", |a, b| a.1 < b.0),
    ("t_contains", |a, b| a.0 < b.0 && b.1 < a.1),
    ("t_disjoint", |a, b| a.0 > b.1 || a.1 < b.0),
    ("t_during", |a, b| b.0 < a.0 && a.1 < b.1),
    ("t_equals", |a, b| a == b),
    ("t_finishedBy", |a, b| a.0 < b.0 && a.1 == b.1),
    ("t_finishes", |a, b| b.0 < a.0 && a.1 == b.1),
    ("t_intersects", |a, b| a.0 <= b.1 && b.0 <= a.1),
    ("t_meets", |a, b| a.1 == b.0),
    ("t_metBy", |a, b| b.1 == a.0),
    ("t_overlappedBy", |a, b| b.0 < a.0 && a.0 < b.1 && b.1 < a.1),
    ("t_overlaps", |a, b| a.0 < b.0 && b.0 < a.1 && a.1 < b.1),
    ("t_startedBy", |a, b| a.0 == b.0 && b.1 < a.1),
    ("t_starts", |a, b| a.0 == b.0 && a.1 < b.1),
];
