//! What the plots are drawn with. An area of the page is its top left corner and its size.

use bevy::math::{DVec2, DVec3};

/// The start of a white page.
pub fn opening(size: DVec2) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' font-family='sans-serif' \
         font-size='12' fill='#333'>\n<rect width='{0}' height='{1}' fill='#fff'/>\n",
        size.x, size.y
    )
}

/// A number to four significant digits.
pub fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number) + 0.0;
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// Users' text stays text: markup is escaped, and what XML cannot hold is replaced.
pub fn label(at: DVec2, anchor: &str, text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => "\u{fffd}".into(),
        _ => letter.to_string(),
    };
    format!(
        "<text x='{:.1}' y='{:.1}' text-anchor='{anchor}'>{}</text>\n",
        at.x,
        at.y,
        text.chars().map(escape).collect::<String>()
    )
}

pub fn line(points: impl IntoIterator<Item = DVec2>, color: &str, width: f64) -> String {
    let points: Vec<String> = points.into_iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
    format!(
        "<polyline points='{}' fill='none' stroke='{color}' stroke-width='{width}' stroke-linejoin='round'/>\n",
        points.join(" ")
    )
}

/// The first of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let magnitude = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * magnitude).into_iter().find(|&step| step >= least).unwrap_or(10.0 * magnitude)
}

/// Round values that cover the range, about four steps of them.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let span = if high - low > 1e-200 { high - low } else { 1.0 };
    let step = round_step(span / 5.0);
    ((low / step).floor() as i32..=((low + span) / step - 1e-9).ceil() as i32)
        .map(|tick| f64::from(tick) * step)
        .collect()
}

/// A box in space, fitted into an area. It is seen along its thinnest axis; from above, −z is up the page.
pub struct View {
    pub axes: &'static str,
    flatten: fn(DVec3) -> DVec2,
    middle: DVec3,
    middle_on_page: DVec2,
    zoom: f64,
}

impl View {
    pub fn new(low: DVec3, high: DVec3, [corner, size]: [DVec2; 2]) -> Self {
        let extent = high - low;
        let (axes, flatten): (&str, fn(DVec3) -> DVec2) = match extent.min_element() {
            thinnest if thinnest == extent.z => ("x and y", |point| DVec2::new(point.x, -point.y)),
            thinnest if thinnest == extent.y => ("x and z", |point| DVec2::new(point.x, point.z)),
            _ => ("z and y", |point| DVec2::new(point.z, -point.y)),
        };
        let zoom = Some((size / flatten(extent).abs()).min_element()).filter(|zoom| zoom.is_finite()).unwrap_or(1.0);
        Self { axes, flatten, middle: low.midpoint(high), middle_on_page: corner + size / 2.0, zoom }
    }

    pub fn on_page(&self, point: DVec3) -> DVec2 {
        self.middle_on_page + (self.flatten)(point - self.middle) * self.zoom
    }
}

/// A graph's area, with x from 0 and round values of y.
pub struct Chart {
    corner: DVec2,
    size: DVec2,
    heights: Vec<f64>,
    low: DVec2,
    high: DVec2,
}

impl Chart {
    pub fn new([corner, size]: [DVec2; 2], end: f64, [least, most]: [f64; 2]) -> Self {
        let heights = ticks(least.min(0.0), most);
        let low = DVec2::new(0.0, heights[0]);
        let high = DVec2::new(if end > 0.0 { end } else { 1.0 }, heights[heights.len() - 1]);
        Self { corner, size, heights, low, high }
    }

    pub fn on_page(&self, point: DVec2) -> DVec2 {
        let share = (point.min(self.high) - self.low) / (self.high - self.low);
        self.corner + self.size * DVec2::new(share.x, 1.0 - share.y)
    }

    pub fn axes(&self, [across, up]: [&str; 2]) -> String {
        let Self { corner, size, .. } = *self;
        let mut svg = String::new();
        for &height in &self.heights {
            let left = self.on_page(DVec2::new(0.0, height));
            svg += &line([left, left + DVec2::X * size.x], "#e4e4ea", 1.0);
            svg += &label(left + DVec2::new(-6.0, 4.0), "end", &short(height));
        }
        for place in ticks(0.0, self.high.x).into_iter().filter(|&place| place <= self.high.x * (1.0 + 1e-9)) {
            let foot = self.on_page(DVec2::new(place, self.low.y));
            svg += &line([foot, foot + DVec2::Y * 4.0], "#333", 1.0);
            svg += &label(foot + DVec2::Y * 16.0, "middle", &short(place));
        }
        svg + &line([corner, corner + DVec2::Y * size.y, corner + size], "#333", 1.0)
            + &label(corner - DVec2::Y * 12.0, "start", up)
            + &label(corner + size + DVec2::Y * 32.0, "end", across)
    }
}
