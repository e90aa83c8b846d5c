//! Lines and dots as one mesh, which unlike gizmos can lie under the sprites.

use bevy::{asset::RenderAssetUsages, camera::visibility::NoFrustumCulling, mesh::PrimitiveTopology, prelude::*};

/// Triangles, drawn in the order that they are added.
#[derive(Default)]
pub struct Ink {
    positions: Vec<[f32; 3]>,
    colors: Vec<[f32; 4]>,
}

pub fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<ColorMaterial>>) {
    let (mesh, material) = (meshes.add(Ink::default().into_mesh()), materials.add(ColorMaterial::default()));
    commands.spawn((Mesh2d(mesh), MeshMaterial2d(material), Transform::from_xyz(0.0, 0.0, -1.0), NoFrustumCulling));
}

impl Ink {
    fn triangle(&mut self, corners: [Vec2; 3], color: Color) {
        self.positions.extend(corners.map(|corner| corner.extend(0.0).to_array()));
        self.colors.extend([color.to_linear().to_f32_array(); 3]);
    }

    pub fn line(&mut self, points: &[Vec2], width: f32, color: Color) {
        let side = |index: usize| {
            (points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)]).perp().normalize_or_zero()
                * width
                / 2.0
        };
        for (index, pair) in points.windows(2).enumerate() {
            let (near, far) = (side(index), side(index + 1));
            self.triangle([pair[0] - near, pair[1] - far, pair[1] + far], color);
            self.triangle([pair[0] - near, pair[1] + far, pair[0] + near], color);
        }
    }

    pub fn dot(&mut self, centre: Vec2, radius: f32, color: Color) {
        let rim = |step: u8| centre + Vec2::from_angle(f32::from(step) * std::f32::consts::TAU / 14.0) * radius;
        (0..14).for_each(|step| self.triangle([centre, rim(step), rim(step + 1)], color));
    }

    pub fn into_mesh(mut self) -> Mesh {
        // The renderer cannot allocate an empty mesh.
        self.triangle([Vec2::ZERO; 3], Color::NONE);
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colors)
    }
}
