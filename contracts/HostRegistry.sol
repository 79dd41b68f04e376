// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

/// @title HostRegistry
/// @notice Where each host can be reached, and how its contracts have ended. Holds no coins.
contract HostRegistry {
    /// @notice How to reach a host.
    struct Announcement {
        // The host's libp2p Ed25519 public key.
        bytes32 peerKey;
        // That key's signature over `keyProofMessage`. Ed25519 costs too much gas to check here,
        // so readers must check it, and ignore a host whose proof is wrong.
        bytes keyProof;
        string[] multiaddrs;
    }

    /// @notice A host's history. Values are what it earned, or would have, in wei.
    struct HostRecord {
        uint32 completed;
        uint32 invalidated;
        uint32 noShows;
        uint32 ratings;
        uint32 ratingSum;
        uint96 completedValue;
        uint96 invalidatedValue;
    }

    /// @dev A HostRecord as it is stored. Registering fills the first slot, which is all that a bid
    /// reads and a completion writes.
    struct StoredRecord {
        bool registered;
        uint32 completed;
        uint32 invalidated;
        uint32 noShows;
        uint96 completedValue;
        // Slot 1.
        uint96 invalidatedValue;
        uint32 ratings;
        uint32 ratingSum;
    }

    /// @notice The most multiaddresses in an announcement.
    uint256 public constant MAX_MULTIADDRS = 8;
    /// @notice The longest multiaddress, in bytes.
    uint256 public constant MAX_MULTIADDR_LENGTH = 320;

    /// @notice The only writer of records.
    address public immutable STORAGE_CONTRACTS;
    /// @notice No event of this market is older than this block.
    uint256 public immutable DEPLOYED_AT;

    /// @notice Every host, in order of first registration.
    address[] public hosts;

    mapping(address host => Announcement) private _announcements;
    mapping(address host => StoredRecord) private _records;

    /// @notice A host registered, or replaced its announcement.
    /// @param host The host.
    /// @param peerKey The host's libp2p Ed25519 public key.
    /// @param multiaddrs Where the host listens.
    event HostRegistered(address indexed host, bytes32 peerKey, string[] multiaddrs);
    /// @notice A host's record changed.
    /// @param host The host.
    event HostRecordChanged(address indexed host);

    /// @notice The key is zero, or its proof is not 64 bytes long.
    error BadPeerKey();
    /// @notice There are too many multiaddresses, or one is empty or too long.
    error BadMultiaddrs();
    /// @notice Only StorageContracts writes records.
    error NotStorageContracts();

    modifier writesRecord(address host) {
        if (msg.sender != STORAGE_CONTRACTS) revert NotStorageContracts();
        _;
        emit HostRecordChanged(host);
    }

    /// @notice Starts an empty registry. It is deployed first.
    /// @param storageContracts The address at which StorageContracts will be deployed.
    constructor(address storageContracts) {
        STORAGE_CONTRACTS = storageContracts;
        DEPLOYED_AT = block.number;
    }

    /// @notice Registers the caller as a host, or replaces its announcement. The record stays.
    /// @param peerKey The host's libp2p Ed25519 public key.
    /// @param keyProof That key's signature over `keyProofMessage`.
    /// @param multiaddrs Where the host listens.
    function register(bytes32 peerKey, bytes calldata keyProof, string[] calldata multiaddrs) external {
        if (peerKey == 0 || keyProof.length != 64) revert BadPeerKey();
        if (multiaddrs.length > MAX_MULTIADDRS) revert BadMultiaddrs();
        Announcement storage announcement = _announcements[msg.sender];
        if (!_records[msg.sender].registered) {
            _records[msg.sender].registered = true;
            hosts.push(msg.sender);
        }
        announcement.peerKey = peerKey;
        announcement.keyProof = keyProof;
        delete announcement.multiaddrs;
        for (uint256 i = 0; i < multiaddrs.length; ++i) {
            uint256 length = bytes(multiaddrs[i]).length;
            if (length == 0 || length > MAX_MULTIADDR_LENGTH) revert BadMultiaddrs();
            announcement.multiaddrs.push(multiaddrs[i]);
        }
        emit HostRegistered(msg.sender, peerKey, multiaddrs);
    }

    // The counters wrap rather than revert: a record must never block a settlement.

    /// @notice Records a completed contract and what it paid.
    /// @param host The host.
    /// @param value In wei.
    function recordCompleted(address host, uint96 value) external writesRecord(host) {
        unchecked {
            ++_records[host].completed;
            _records[host].completedValue += value;
        }
    }

    /// @notice Records an invalidated contract and what it would have paid.
    /// @param host The host.
    /// @param value In wei.
    function recordInvalidated(address host, uint96 value) external writesRecord(host) {
        unchecked {
            ++_records[host].invalidated;
            _records[host].invalidatedValue += value;
        }
    }

    /// @notice Records an auction that the host won and never activated.
    /// @param host The host.
    function recordNoShow(address host) external writesRecord(host) {
        unchecked {
            ++_records[host].noShows;
        }
    }

    /// @notice Records a renter's rating.
    /// @param host The host.
    /// @param stars From 1 to 5.
    function recordRating(address host, uint8 stars) external writesRecord(host) {
        unchecked {
            ++_records[host].ratings;
            _records[host].ratingSum += stars;
        }
    }

    /// @notice The number of hosts that have ever registered.
    /// @return The length of `hosts`.
    function hostCount() external view returns (uint256) {
        return hosts.length;
    }

    /// @notice Whether `host` has registered.
    /// @param host The host.
    /// @return True once it has.
    function isRegistered(address host) external view returns (bool) {
        return _records[host].registered;
    }

    /// @notice A host's announcement and record; all zero if it never registered.
    /// @param host The host.
    /// @return announcement How to reach it. The key proof is unchecked.
    /// @return record Its history.
    function getHost(address host) external view returns (Announcement memory announcement, HostRecord memory record) {
        StoredRecord storage stored = _records[host];
        announcement = _announcements[host];
        record = HostRecord({
            completed: stored.completed,
            invalidated: stored.invalidated,
            noShows: stored.noShows,
            ratings: stored.ratings,
            ratingSum: stored.ratingSum,
            completedValue: stored.completedValue,
            invalidatedValue: stored.invalidatedValue
        });
    }

    /// @notice What an auction needs to know of a bidder.
    /// @param host The host.
    /// @return registered Whether it has registered.
    /// @return completed Its completed contracts.
    /// @return failures Its invalidated contracts and no-shows.
    function standing(address host) external view returns (bool registered, uint256 completed, uint256 failures) {
        StoredRecord storage record = _records[host];
        return (record.registered, record.completed, uint256(record.invalidated) + record.noShows);
    }

    /// @notice The bytes that a host signs with its libp2p key to show that `host` holds that key.
    /// @param host The host.
    /// @return The message, bound to this chain and registry.
    function keyProofMessage(address host) external view returns (bytes memory) {
        return abi.encodePacked("usnode host key v1", block.chainid, address(this), host);
    }
}
