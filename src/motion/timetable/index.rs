//! Finding the piece that holds a time or a distance, in constant time.

/// So many that a bucket seldom holds the start of more than one piece.
const BUCKETS_PER_PIECE: usize = 4;

/// A piece of a table. Each ends where the next starts, and the last lasts for ever.
pub(super) trait Stretch {
    fn end(&self) -> f64;
}

/// Pieces laid end to end from zero, behind an index of even buckets.
pub(super) struct Indexed<T> {
    pub pieces: Box<[T]>,
    /// For each bucket, the piece that holds its start.
    buckets: Box<[u32]>,
    buckets_per_unit: f64,
    /// Where the last piece starts.
    pub end: f64,
}

impl<T: Stretch> Indexed<T> {
    pub fn new(pieces: Vec<T>, end: f64) -> Self {
        let (count, last) = (BUCKETS_PER_PIECE * pieces.len(), pieces.len() - 1);
        let buckets_per_unit = if end > 0.0 { count as f64 / end } else { 0.0 };
        let mut buckets = Vec::with_capacity(count + 2);
        for (index, piece) in pieces[..last].iter().enumerate() {
            buckets.resize(buckets.len().max(bucket_of(piece.end() * buckets_per_unit) + 1), index as u32);
        }
        buckets.resize(count + 2, last as u32);
        Self { pieces: pieces.into(), buckets: buckets.into(), buckets_per_unit, end }
    }

    /// `at` within the table. NaN goes to the start.
    #[inline(always)]
    pub fn clamp(&self, at: f64) -> f64 {
        // Written as comparisons, these are one instruction each.
        let at = if at > 0.0 { at } else { 0.0 };
        if at < self.end { at } else { self.end }
    }

    /// The piece that holds `at`, which lies within the table.
    #[inline(always)]
    pub fn find(&self, at: f64) -> &T {
        self.find_quickly(at).map(|(_, piece)| piece).unwrap_or_else(|| {
            std::hint::cold_path();
            &self.pieces[self.search(at)]
        })
    }

    /// The index of that piece.
    #[inline(always)]
    pub fn index_of(&self, at: f64) -> usize {
        self.find_quickly(at).map_or_else(|| self.search(at), |(index, _)| index)
    }

    /// `None` where several pieces start in the bucket.
    #[inline(always)]
    fn find_quickly(&self, at: f64) -> Option<(usize, &T)> {
        let first = *self.buckets.get(bucket_of(at * self.buckets_per_unit))? as usize;
        let index = first + usize::from(at >= self.pieces.get(first)?.end());
        Some((index, self.pieces.get(index).filter(|piece| at < piece.end())?))
    }

    /// That piece or one shortly before it, found without reading any.
    #[inline(always)]
    pub fn near(&self, at: f64) -> Option<&T> {
        self.pieces.get(*self.buckets.get(bucket_of(at * self.buckets_per_unit))? as usize)
    }

    #[inline(never)]
    fn search(&self, at: f64) -> usize {
        let bucket = bucket_of(at * self.buckets_per_unit).min(self.buckets.len() - 2);
        let (first, last) = (self.buckets[bucket] as usize, self.buckets[bucket + 1] as usize);
        first + self.pieces[first..last].partition_point(|piece| piece.end() <= at)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.pieces[..]) + size_of_val(&self.buckets[..])
    }
}

/// The nearest whole number, which adding 2⁵² leaves in the low bits. A cast would spend more on its range checks.
#[inline(always)]
fn bucket_of(scaled: f64) -> usize {
    (scaled + (1_u64 << 52) as f64).to_bits() as u32 as usize
}
