//! Owners, groups, modes and POSIX access lists.

use super::Readers;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

impl Readers {
    pub fn mode(self) -> u32 {
        if self == Self::OwnerAlone { 0o600 } else { 0o666 }
    }
}

pub fn create_new(path: &Path, readers: Readers) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(readers.mode()).open(path)
}

/// Gives a new file the owner, group, mode and access list of the one that it replaces.
pub fn carry_over(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    // Only root may give a file away, and others only to a group of theirs. What could not be kept
    // is seen below.
    let _ = fchown(new, None, Some(old.gid()));
    let _ = fchown(new, Some(old.uid()), None);
    let now = new.metadata()?;
    let (same_owner, same_group) = (now.uid() == old.uid(), now.gid() == old.gid());

    let list = access_list::read(old_path)?;
    access_list::remove(new)?;
    // A list has an entry for the file's group, which must not pass to another group.
    let is_list_lost = match &list {
        Some(list) => !same_group || access_list::write(new, list).is_err(),
        None => false,
    };
    let mode = match is_list_lost {
        true => old.mode() & 0o700,
        false => safe_mode(old.mode(), same_owner, same_group),
    };
    new.set_permissions(PermissionsExt::from_mode(mode))
}

/// People move between owner, group and others when those change, and must gain nothing by it.
fn safe_mode(mode: u32, same_owner: bool, same_group: bool) -> u32 {
    if same_owner && same_group {
        return mode & 0o7777;
    }
    let [owner, group, others] = [6, 3, 0].map(|shift| mode >> shift & 0o7);
    let mut allowed = 0o7;
    if !same_owner {
        allowed &= owner;
    }
    if !same_group {
        allowed &= group & others;
    }
    owner << 6 | (group & allowed) << 3 | others & allowed
}

#[cfg(target_os = "linux")]
mod access_list {
    use super::*;
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    use rustix::io::Errno;

    const ATTRIBUTE: &str = "system.posix_acl_access";
    const LARGEST_ATTRIBUTE: usize = 1 << 16;

    pub fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
        let mut list = vec![0; LARGEST_ATTRIBUTE];
        match getxattr(path, ATTRIBUTE, &mut list[..]) {
            Ok(len) => Ok(Some(list[..len].to_vec())),
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(None),
            Err(cause) => Err(cause.into()),
        }
    }

    /// Removes what a new file inherits from its folder.
    pub fn remove(file: &File) -> io::Result<()> {
        match fremovexattr(file, ATTRIBUTE) {
            Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
            Err(cause) => Err(cause.into()),
        }
    }

    pub fn write(file: &File, list: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, ATTRIBUTE, list, XattrFlags::empty())?)
    }
}

/// Other systems do not keep POSIX access lists as attributes.
#[cfg(not(target_os = "linux"))]
mod access_list {
    use super::*;

    pub fn read(_path: &Path) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn remove(_file: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn write(_file: &File, _list: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nobody_gains_by_a_change_of_owner_or_group() {
        assert_eq!(safe_mode(0o102640, true, true), 0o2640);
        assert_eq!(safe_mode(0o2640, true, false), 0o600);
        assert_eq!(safe_mode(0o604, true, false), 0o600);
        assert_eq!(safe_mode(0o664, false, false), 0o644);
        assert_eq!(safe_mode(0o4660, false, true), 0o660);
        assert_eq!(safe_mode(0o264, false, true), 0o220);
    }
}
