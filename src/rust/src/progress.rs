//! A progress bar on R's console, which appears only once a run proves long.

use extendr_api::print_r_error;
use std::time::Instant;

const QUIET_SECONDS: f64 = 1.0;
const WIDTH: usize = 30;

pub struct Bar {
    total: f64,
    began: Instant,
    /// The length of the text on the console.
    shown: usize,
}

impl Bar {
    pub fn new(total: f64) -> Self {
        Self { total, began: Instant::now(), shown: 0 }
    }

    pub fn show(&mut self, finished: usize) {
        let (seconds, share) = (self.began.elapsed().as_secs_f64(), finished as f64 / self.total);
        if seconds >= QUIET_SECONDS && finished > 0 {
            let filled = "=".repeat((share * WIDTH as f64) as usize);
            let left = seconds * (1.0 - share) / share;
            let text = format!("Bootstrap [{filled:<WIDTH$}] {finished}/{}, {left:.0} s left", self.total);
            self.shown = self.shown.max(text.len());
            print_r_error(format!("\r{text:<0$}", self.shown));
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.shown > 0 {
            print_r_error(format!("\r{}\r", " ".repeat(self.shown)));
        }
    }
}
