//! How much of a run's time its trials have used.

use super::{Meter, Setup};

pub struct Budget {
    pub total: f64,
    meter: Meter,
    cpu: f64,
    wall: f64,
}

impl Budget {
    pub fn new(setup: &Setup) -> Budget {
        Budget { total: setup.core_seconds, meter: setup.meter, cpu: 0.0, wall: 0.0 }
    }

    pub fn charge(&mut self, cpu: f64, wall: f64) {
        self.cpu += cpu;
        self.wall += wall;
    }

    pub fn spent(&self) -> f64 {
        self.meter.read(self.cpu, self.wall)
    }

    pub fn left(&self) -> f64 {
        (self.total - self.spent()).max(0.0)
    }

    /// What a second of CPU time costs: more than one on a machine that is busy with other work.
    pub fn load(&self) -> f64 {
        // The extra second keeps the start-up cost of the first few trials from counting as load.
        ((self.spent() + 1.0) / (self.cpu + 1.0)).clamp(1.0, 5.0)
    }
}

impl Meter {
    pub fn read(self, cpu: f64, wall: f64) -> f64 {
        match self {
            Meter::Wall => wall,
            Meter::Cpu => cpu,
        }
    }
}
