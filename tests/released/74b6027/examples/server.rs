//! Rules in a script, with no window: Rust calls `assets/server/shop.nh`, which calls a system.

use bevy::prelude::*;
use nh_bevy::nh_core::Error;
use nh_bevy::prelude::*;

#[derive(Resource)]
struct Stock(u32);

#[derive(Reflect)]
struct Receipt {
    sold: u32,
    price: u32,
}

fn main() -> AppExit {
    App::new()
        .add_plugins((MinimalPlugins, AssetPlugin::default(), NhPlugin::default()))
        .insert_resource(Stock(12))
        .add_script_fn("take_stock", take_stock)
        .add_systems(Startup, order)
        .run()
}

/// Gives how many there were to take.
fn take_stock(In(wanted): In<u32>, mut stock: ResMut<Stock>) -> u32 {
    let taken = wanted.min(stock.0);
    stock.0 -= taken;
    taken
}

/// The call waits until the script has loaded.
fn order(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Script(assets.load("server/shop.nh"))).call_script_then("buy", 20, finish);
}

fn finish(In(result): In<Result<Receipt, Error>>, mut exit: MessageWriter<AppExit>) {
    match result {
        Ok(Receipt { sold, price }) => {
            println!("sold {sold} for {price} coins");
            exit.write(AppExit::Success);
        }
        Err(error) => {
            eprintln!("{error}");
            exit.write(AppExit::error());
        }
    }
}
