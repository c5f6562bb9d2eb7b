//! One short loop on two threads, by this pool and by rayon: `cargo bench -p andercone-pool`.

use andercone_pool::{Pool, parts};
use divan::{AllocProfiler, Bencher};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const LENGTHS: [usize; 3] = [40_000, 200_000, 1_000_000];

fn main() {
    divan::main();
}

fn work(v: &mut [f64]) {
    v.iter_mut().for_each(|v| *v = 0.5 * *v + 1.0);
}

#[divan::bench(args = LENGTHS)]
fn pool(bencher: Bencher, len: usize) {
    let (pool, mut v) = (Pool::new(2), vec![0.0; len]);
    bencher.bench_local(|| pool.for_each(parts(len, [&mut v]), |(_, [v])| work(v)));
}

/// The caller sleeps while two workers take a half each.
#[divan::bench(args = LENGTHS)]
fn rayon_join(bencher: Bencher, len: usize) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().expect("there are threads");
    let mut v = vec![0.0; len];
    let (first, second) = v.split_at_mut(len / 2);
    bencher.bench_local(|| pool.join(|| work(first), || work(second)));
}

/// The caller takes one half itself.
#[divan::bench(args = LENGTHS)]
fn rayon_scope(bencher: Bencher, len: usize) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("there are threads");
    let mut v = vec![0.0; len];
    let (first, second) = v.split_at_mut(len / 2);
    bencher.bench_local(|| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| work(second));
            work(first);
        });
    });
}
