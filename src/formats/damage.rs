//! Gives a reader cut and scrambled copies of a file, and watches what it allocates.

use crate::base::random::property_config;
use proptest::{prelude::*, test_runner::TestRunner};
use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

/// The bytes that a reader may allocate for each byte of its file, and for any file.
const BYTES_PER_BYTE: usize = 256;
const FIXED_BYTES: usize = 256 << 10;
const CASES: u32 = 1500;

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

/// Adds up what each thread allocates. A reader makes its grids on the thread that called it.
struct Counting;

// SAFETY: all the work is the system allocator's.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get().saturating_add(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// One change to a file. Places wrap around its length.
#[derive(Clone, Debug)]
enum Damage {
    Cut(usize),
    Overwrite(usize, Vec<u8>),
    Insert(usize, Vec<u8>),
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        // Nines make a number in text large, and bytes of all ones make one in binary large.
        let bytes = prop_oneof![
            prop::collection::vec(any::<u8>(), 1..4),
            prop::collection::vec(Just(b'9'), 1..12),
            prop::collection::vec(Just(u8::MAX), 1..5),
            prop::collection::vec(0..64u8, 1..2),
        ];
        prop_oneof![
            1 => any::<usize>().prop_map(Self::Cut),
            6 => (any::<usize>(), bytes.clone()).prop_map(|(at, bytes)| Self::Overwrite(at, bytes)),
            1 => (any::<usize>(), bytes).prop_map(|(at, bytes)| Self::Insert(at, bytes)),
        ]
    }

    fn apply(&self, file: &mut Vec<u8>) {
        let places = file.len() + 1;
        match self {
            Self::Cut(at) => file.truncate(at % places),
            Self::Overwrite(at, bytes) => {
                for (old, new) in file[at % places..].iter_mut().zip(bytes) {
                    *old = *new;
                }
            }
            Self::Insert(at, bytes) => drop(file.splice(at % places..at % places, bytes.clone())),
        }
    }
}

/// Checks that no damage makes `read` panic, or allocate more than the file's size justifies.
pub(crate) fn assert_survives_damage<T>(file: &[u8], read: impl Fn(&[u8]) -> T) {
    let damages = prop::collection::vec(Damage::any(), 1..4);
    let outcome = TestRunner::new(property_config(CASES)).run(&damages, |damages| {
        let mut damaged = file.to_vec();
        for damage in damages {
            damage.apply(&mut damaged);
        }
        ALLOCATED.set(0);
        read(&damaged);
        let allocated = ALLOCATED.get();
        let allowed = FIXED_BYTES + BYTES_PER_BYTE * damaged.len();
        prop_assert!(allocated <= allowed, "{allocated} bytes were allocated");
        Ok(())
    });
    outcome.unwrap();
}

#[test]
#[should_panic(expected = "bytes were allocated")]
fn a_reader_that_trusts_a_length_is_caught() {
    assert_survives_damage(&[0; 8], |file| {
        let claimed = file.first().map_or(0, |&byte| usize::from(byte) << 12);
        std::hint::black_box(Vec::<u8>::with_capacity(claimed))
    });
}
