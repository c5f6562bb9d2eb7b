//! Every item is worked on once, whoever takes it.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Barrier, Mutex};
use std::thread;

use crew::{Crew, parts};

#[test]
fn sums_cover_every_entry_once_and_have_the_same_bits_for_any_crew() {
    let crews = [1, 2, 5].map(Crew::new);
    for len in [0, 1, 32_768, 32_769, 64 * 4096, 64 * 4096 + 1, 1_000_003] {
        let sums = crews.each_ref().map(|crew| {
            let mut v = vec![0.0; len];
            let sums = crew.sum(parts(len, [&mut v]), |(range, [v])| {
                assert_eq!((range.start % 4096, range.len()), (0, v.len()));
                range.zip(&mut *v).for_each(|(i, v)| *v += i as f64);
                [v.len() as f64, v.iter().map(|v| v.sqrt()).sum()]
            });
            assert!(v.iter().enumerate().all(|(i, &v)| v == i as f64));
            sums
        });
        assert_eq!(sums, [[len as f64, sums[0][1]]; 3]);
    }
}

#[test]
fn a_fold_finds_the_largest_entry_in_any_part() {
    for (threads, place) in [(1, 0), (2, 0), (2, 50_000), (3, 99_999)] {
        let mut v = vec![1.0; 100_000];
        v[place] = 7.0;
        let found = Crew::new(threads).fold(parts(v.len(), [&mut v]), f64::max, |(_, [v])| {
            [v.iter().copied().fold(0.0, f64::max)]
        });
        assert_eq!(found, [7.0]);
    }
}

#[test]
fn as_many_threads_work_at_once_as_were_asked_for_and_no_more() {
    let (crew, together, seen) = (Crew::new(3), Barrier::new(3), Mutex::new(HashSet::new()));
    crew.for_each(0..30, |_| {
        seen.lock().unwrap().insert(thread::current().id());
        together.wait();
    });
    assert_eq!(seen.lock().unwrap().len(), 3);
}

#[test]
fn a_crew_that_is_busy_leaves_the_work_to_the_caller() {
    let (crew, count) = (Crew::new(3), AtomicUsize::new(0));
    let nested = || {
        for _ in 0..500 {
            crew.for_each(0..4, |_| crew.for_each(0..3, |_| _ = count.fetch_add(1, Relaxed)));
        }
    };
    thread::scope(|scope| {
        scope.spawn(nested);
        nested();
    });
    assert_eq!(count.into_inner(), 2 * 500 * 4 * 3);
}

#[test]
fn a_panic_on_either_side_reaches_the_caller_and_the_crew_goes_on() {
    let (crew, together) = (Crew::new(2), Barrier::new(2));
    for faulty in [1, 0, 1] {
        let work = |item| {
            together.wait();
            assert_ne!(item, faulty);
        };
        assert!(catch_unwind(AssertUnwindSafe(|| crew.for_each(0..2, work))).is_err());
    }
    crew.for_each(0..2, |_| _ = together.wait());
}

#[test]
fn only_the_first_loop_allocates() {
    let (crew, from, mut to) = (Crew::new(2), vec![1.0; 100_000], vec![0.0; 100_000]);
    let counts = [(); 3].map(|()| allocation_counter::measure(|| crew.copy(&mut to, &from)));
    assert_eq!(counts.map(|count| count.count_total > 0), [true, false, false]);
    assert_eq!(to, from);
}
