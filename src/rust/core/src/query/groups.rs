//! Numbers for the distinct combinations of some keys, in the order in which they appear.

use super::program::Register;
use crate::context::BLOCK;
use crate::error::Result;

const FREE: u32 = u32::MAX;

/// The bits of a value, which are the same for both zeros and for all missing values.
#[inline(always)]
pub(super) fn canonical_bits(value: f64) -> u64 {
    if value.is_nan() { f64::NAN.to_bits() } else { (value + 0.0).to_bits() }
}

#[inline(always)]
pub(super) fn absorb(hash: u64, bits: u64) -> u64 {
    let mixed = (hash ^ bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ mixed >> 29
}

pub(super) struct Groups {
    width: usize,
    /// The keys of each group in turn.
    pub keys: Vec<u64>,
    hashes: Vec<u64>,
    /// The groups by open addressing. At most half are taken.
    slots: Vec<u32>,
}

impl Groups {
    pub fn new(width: usize) -> Self {
        Self { width, keys: Vec::new(), hashes: Vec::new(), slots: vec![FREE; 4 * BLOCK] }
    }

    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    #[inline(always)]
    fn first_slot(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.slots.len() - 1)
    }

    /// Makes room for another block of groups, each of which will need `values` numbers beside its keys.
    fn reserve(&mut self, values: usize) -> Result<()> {
        if 2 * (self.len() + BLOCK) <= self.slots.len() {
            return Ok(());
        }
        crate::memory::ensure(2 * self.slots.len() * (self.width + values + 2), 0)?;
        self.slots = vec![FREE; 2 * self.slots.len()];
        for (group, &hash) in self.hashes.iter().enumerate() {
            let mut slot = self.first_slot(hash);
            while self.slots[slot] != FREE {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = group as u32;
        }
        Ok(())
    }

    /// Writes the `numbers` of the groups of as many rows of a block, whose `keys` are given.
    pub fn number(&mut self, keys: &[&Register], numbers: &mut [usize], values: usize) -> Result<()> {
        self.reserve(values)?;
        let mut hashes = [1; BLOCK];
        for key in keys {
            hashes
                .iter_mut()
                .zip(*key)
                .for_each(|(hash, &value)| *hash = absorb(*hash, canonical_bits(value)));
        }
        for (i, number) in numbers.iter_mut().enumerate() {
            let own = || keys.iter().map(|key| canonical_bits(key[i]));
            let mut slot = self.first_slot(hashes[i]);
            *number = loop {
                let group = self.slots[slot] as usize;
                if self.slots[slot] == FREE {
                    self.slots[slot] = self.len() as u32;
                    self.hashes.push(hashes[i]);
                    self.keys.extend(own());
                    break self.len() - 1;
                }
                let held = &self.keys[group * self.width..][..self.width];
                if self.hashes[group] == hashes[i] && own().zip(held).all(|(a, &b)| a == b) {
                    break group;
                }
                slot = (slot + 1) & (self.slots.len() - 1);
            };
        }
        Ok(())
    }
}
