//! Facts kept beside a graph, in tables indexed by its dense ids.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use la_arena::Idx;

/// A small number that stands for a block, a value or the like.
pub trait Id: Copy + Eq {
    /// The id with this number.
    fn from_index(index: usize) -> Self;
    /// Its number.
    fn index(self) -> usize;
}

impl<T> Id for Idx<T> {
    #[inline]
    fn from_index(index: usize) -> Self {
        Idx::from_raw((index as u32).into())
    }

    #[inline]
    fn index(self) -> usize {
        self.into_raw().into_u32() as usize
    }
}

impl Id for usize {
    #[inline]
    fn from_index(index: usize) -> Self {
        index
    }

    #[inline]
    fn index(self) -> usize {
        self
    }
}

/// One `T` for each id below some count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<K, T> {
    entries: Vec<T>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, T> Table<K, T> {
    /// A table of `count` copies of `initial`.
    pub fn new(count: usize, initial: T) -> Self
    where
        T: Clone,
    {
        Table { entries: vec![initial; count], key: PhantomData }
    }

    /// The entry for `key`, unless that id is newer than the table.
    #[inline]
    pub fn get(&self, key: K) -> Option<&T> {
        self.entries.get(key.index())
    }

    /// Sets the entry for `key`, first growing the table with defaults if that id is new.
    pub fn insert(&mut self, key: K, entry: T)
    where
        T: Default,
    {
        if key.index() >= self.entries.len() {
            self.entries.resize_with(key.index() + 1, T::default);
        }
        self[key] = entry;
    }

    /// Every id with its entry, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (K, &T)> + ExactSizeIterator {
        self.entries.iter().enumerate().map(|(index, entry)| (K::from_index(index), entry))
    }
}

impl<K: Id, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, key: K) -> &T {
        &self.entries[key.index()]
    }
}

impl<K: Id, T> IndexMut<K> for Table<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.entries[key.index()]
    }
}

/// One list of `T` for each id below some count, all in a single allocation.
#[derive(Clone, Debug)]
pub struct Lists<K, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, T: Copy> Lists<K, T> {
    /// Groups `pairs` by their keys, keeping their order within each list.
    pub fn new(count: usize, pairs: &[(K, T)]) -> Self {
        let mut starts = vec![0; count + 1];
        for (key, _) in pairs {
            starts[key.index()] += 1;
        }
        for index in 0..count {
            starts[index + 1] += starts[index];
        }
        // Each entry is now its list's end, and moves down to the start as the list fills.
        let mut items = pairs.first().map_or_else(Vec::new, |&(_, any)| vec![any; pairs.len()]);
        for &(key, item) in pairs.iter().rev() {
            starts[key.index()] -= 1;
            items[starts[key.index()] as usize] = item;
        }
        Lists { starts, items, key: PhantomData }
    }
}

impl<K: Id, T> Index<K> for Lists<K, T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: K) -> &[T] {
        &self.items[self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize]
    }
}
