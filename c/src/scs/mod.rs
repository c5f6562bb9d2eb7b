//! SCS 3.4's interface, for indices of both widths. `include/scs/scs.h` chooses between the two sets
//! of symbols. None has SCS's own name, so a program built on another layout cannot link to them.

mod answer;
mod data;
mod log;
mod settings;
mod work;

use std::mem::MaybeUninit;
use std::sync::Mutex;

use answer::{Answer, FAILED, Info, Solution};
use data::{Cone, Data};
use settings::Settings;
use work::Work;

use crate::arrays::Index;
use crate::error::{Result, attempt, given, release};
use crate::solver::enter;

/// SCS has no call for a message, so programs expect to see it printed.
fn reported<T>(call: impl FnOnce() -> Result<T>) -> Option<T> {
    attempt(call).inspect_err(|failure| log::complain(&failure.message)).ok()
}

fn code<I: Index>(call: impl FnOnce() -> Result<()>) -> I {
    I::from(reported(call).map_or(-1, |()| 0))
}

/// Fills in a result, which is a failure if there is none.
///
/// # Safety
/// The solution's arrays are null, or fit the answer.
unsafe fn conclude<I: Index>(
    answer: Option<Answer<I>>,
    shape: (usize, usize),
    solution: Option<&mut Solution>,
    info: Option<&mut MaybeUninit<Info<I>>>,
) -> I {
    let mut answer = answer.unwrap_or_else(Answer::failed);
    // SAFETY: the contract is the same.
    let store = |solution: &mut Solution| reported(|| unsafe { solution.store(&answer, shape) });
    if solution.and_then(store).is_none() {
        answer = Answer::failed();
    }
    info.map_or(I::from(FAILED), |info| info.write(answer.info).status_val)
}

macro_rules! export {
    ($module:ident, $int:ty, $prefix:literal) => {
        mod $module {
            use super::*;

            type Handle = Mutex<Work<$int>>;

            #[unsafe(export_name = concat!($prefix, "_set_default_settings"))]
            extern "C" fn set_default_settings(out: Option<&mut MaybeUninit<Settings<$int>>>) {
                out.map(|out| out.write(Settings::default()));
            }

            #[unsafe(export_name = concat!($prefix, "_init"))]
            unsafe extern "C" fn init(
                data: Option<&Data<$int>>,
                cone: Option<&Cone<$int>>,
                settings: Option<&Settings<$int>>,
            ) -> Option<Box<Handle>> {
                // SAFETY: the header asks for arrays as long as the sizes say.
                reported(|| unsafe { Work::new(data, cone, settings) })
                    .map(|work| Box::new(Mutex::new(work)))
            }

            #[unsafe(export_name = concat!($prefix, "_update"))]
            unsafe extern "C" fn update(
                work: Option<&Handle>,
                b: *const f64,
                c: *const f64,
            ) -> $int {
                // SAFETY: the header asks that each is null, or fits the problem.
                code(|| unsafe { enter(given("the workspace", work)?)?.update(b, c) })
            }

            #[unsafe(export_name = concat!($prefix, "_update_settings"))]
            extern "C" fn update_settings(
                work: Option<&Handle>,
                settings: Option<&Settings<$int>>,
            ) -> $int {
                code(|| enter(given("the workspace", work)?)?.set(given("settings", settings)?))
            }

            #[unsafe(export_name = concat!($prefix, "_solve"))]
            unsafe extern "C" fn solve(
                work: Option<&Handle>,
                solution: Option<&mut Solution>,
                info: Option<&mut MaybeUninit<Info<$int>>>,
                warm_start: $int,
            ) -> $int {
                let mut shape = (0, 0);
                let answer = reported(|| {
                    let mut work = enter(given("the workspace", work)?)?;
                    shape = work.shape();
                    given("info", info.as_ref())?;
                    let start = given("the solution", solution.as_deref())?;
                    // SAFETY: the header asks that its arrays are null, or fit the problem.
                    unsafe { work.solve((warm_start != 0).then_some(start)) }
                });
                // SAFETY: likewise.
                unsafe { conclude(answer, shape, solution, info) }
            }

            #[unsafe(export_name = concat!($prefix, "_finish"))]
            extern "C" fn finish(work: Option<Box<Handle>>) {
                release(work);
            }

            #[unsafe(export_name = concat!($prefix, "_once"))]
            unsafe extern "C" fn solve_once(
                data: Option<&Data<$int>>,
                cone: Option<&Cone<$int>>,
                settings: Option<&Settings<$int>>,
                solution: Option<&mut Solution>,
                info: Option<&mut MaybeUninit<Info<$int>>>,
            ) -> $int {
                // SAFETY: the contracts are those of the parts.
                unsafe {
                    let Some(work) = init(data, cone, settings) else {
                        let shape = data.and_then(|data| data.shape().ok()).unwrap_or_default();
                        return conclude(None, shape, solution, info);
                    };
                    let warm_start = settings.map_or(0, |settings| settings.warm_start);
                    let status = solve(Some(&work), solution, info, warm_start);
                    release(work);
                    status
                }
            }
        }
    };
}

export!(narrow, i32, "andercone_scs32");
export!(wide, i64, "andercone_scs64");
