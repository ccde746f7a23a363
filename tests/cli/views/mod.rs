mod diagram;
mod page;
mod signals;
mod stages;
