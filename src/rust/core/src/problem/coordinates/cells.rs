//! The cells of a design: the groups of rows that agree in all its columns with codes.

use crate::problem::data::Data;
use crate::problem::layout::Layout;

/// The pairs of a cell and a code that a table may hold while the cells are split.
const MOST_PAIRS: usize = 1 << 20;

const UNSEEN: u32 = u32::MAX;

pub(super) struct Cells {
    /// The cell of each working row.
    pub of_row: Vec<u32>,
    /// The first working row of each cell.
    pub firsts: Vec<usize>,
}

impl Cells {
    /// The cells of the `columns` of `data`, which must have codes; `None` if there are more than `most`.
    pub fn of(data: &Data<'_>, layout: &Layout, columns: &[usize], most: usize) -> Option<Self> {
        let mut cells = Self { of_row: vec![0; layout.len()], firsts: vec![0] };
        for (position, &j) in columns.iter().enumerate() {
            // The columns of one term share their codes.
            if !columns[..position].iter().any(|&earlier| std::ptr::eq(data.codes[earlier], data.codes[j])) {
                cells = cells.split(data.x[j].len(), |i| data.codes[j][layout.source(i)])?;
            }
            if cells.firsts.len() > most {
                return None;
            }
        }
        Some(cells)
    }

    /// Splits each cell by the `code` of its rows, which is below `count`.
    fn split(mut self, count: usize, code: impl Fn(usize) -> u32) -> Option<Self> {
        let pairs = self.firsts.len().checked_mul(count).filter(|&pairs| pairs <= MOST_PAIRS)?;
        let (mut numbers, mut firsts) = (vec![UNSEEN; pairs], Vec::new());
        for (i, cell) in self.of_row.iter_mut().enumerate() {
            let number = &mut numbers[*cell as usize * count + code(i) as usize];
            if *number == UNSEEN {
                *number = firsts.len() as u32;
                firsts.push(i);
            }
            *cell = *number;
        }
        Some(Self { firsts, ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn rows_share_a_cell_if_all_their_codes_agree() {
        let codes: [&[u32]; 3] = [&[2, 0, 2, 0, 2, 2], &[], &[1, 1, 0, 1, 1, 0]];
        let data = Data { codes: &codes, ..data(&[&[0.0; 3], &[0.0; 6], &[0.0; 2]], &[0.0; 6]) };
        let cells = |most: usize| Cells::of(&data, &Layout::unchanged(&data), &[0, 2], most);
        let found = cells(3).unwrap();
        assert_eq!((found.of_row, found.firsts), (vec![0, 1, 2, 1, 0, 2], vec![0, 1, 2]));
        assert!(cells(2).is_none());
    }
}
